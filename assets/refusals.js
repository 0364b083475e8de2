// Dash tells only the console when a callback's request fails. This tells the user.
"use strict";

(() => {
  const NO_ANSWER = "The server did not answer. Try again in a moment.";
  const TOO_LARGE = "The server, or a proxy in front of it, refused this upload as too large. Cut it down.";
  const send = window.fetch;

  function tell(body, sentence) {
    if (String(body).slice(0, 24).includes("upload\\")) lab.failUpload(sentence);
    else lab.showProblem("server", sentence);
  }

  // The server's own refusals are a plain sentence; a proxy's are a page.
  async function sentenceOf(response) {
    if (response.headers.get("Content-Type")?.startsWith("text/plain")) return response.clone().text();
    return response.status === 413 ? TOO_LARGE : NO_ANSWER;
  }

  window.fetch = (url, options) => {
    const answer = send(url, options);
    if (String(url).includes("_dash-update-component")) {
      answer
        .then((response) => response.ok || sentenceOf(response).then((text) => tell(options.body, text)))
        .catch(() => tell(options.body, NO_ANSWER));
    }
    return answer;
  };
})();
