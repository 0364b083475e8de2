// The browser's part of uploading (components/ui/uploader.py).
"use strict";

(() => {
  const SLOWEST_BYTES_A_SECOND = 50000;
  let patience;

  const megabytes = (bytes) => (bytes / 1e6).toLocaleString("en", { maximumFractionDigits: 1 });

  // dcc.Upload drops an oversize file without a word, so it is stopped here first, with one.
  function checkSize(event) {
    const area = event.target.closest?.("[data-upload]");
    const files = [...(event.dataTransfer?.files ?? event.target.files ?? [])];
    if (!area || !files.length) return;
    const size = files.reduce((sum, file) => sum + file.size, 0);
    const limit = lab.config.maxUploadBytes;
    const slot = `upload:${area.dataset.upload}`;
    if (size <= limit) {
      area.dataset.reading = "";
      clearTimeout(patience);
      const seconds = 60 + size / SLOWEST_BYTES_A_SECOND;
      patience = setTimeout(() => lab.failUpload("The upload has had no answer. Try it again."), 1000 * seconds);
      return lab.showProblem(slot, null);
    }
    event.preventDefault();
    event.stopPropagation();
    if (event.target.files) event.target.value = "";
    lab.showProblem(
      slot,
      `This upload is ${megabytes(size)} MB, and the limit is ${megabytes(limit)} MB. Cut it to the dates and tenors that you need.`,
    );
  }
  document.addEventListener("change", checkSize, true);
  document.addEventListener("drop", checkSize, true);

  lab.failUpload = (sentence) => {
    for (const area of document.querySelectorAll("[data-reading]")) {
      delete area.dataset.reading;
      lab.showProblem(`upload:${area.dataset.upload}`, sentence);
    }
  };

  // What the server has to say after an upload or a removal.
  lab.callbacks.onUpload = ({ slot, receipt, removed, changes, problem, link }) => {
    const owned = lab.remembered("uploads") ?? {};
    if (receipt) owned[receipt.id] = receipt.removal_token;
    delete owned[removed];
    lab.remembered("uploads", owned);
    document.querySelectorAll("[data-reading]").forEach((area) => delete area.dataset.reading);
    // On the Data page, a refused file is opened so that its reading can be settled.
    if (link?.path === lab.config.path) return lab.change(link.changes);
    if (removed) {
      const users = Object.keys(lab.wanted).filter((key) => lab.wanted[key] === removed);
      changes = Object.fromEntries(users.map((key) => [key, null]));
    }
    // A page that inspects one slot turns to the new file.
    if (receipt && changes && document.querySelector('[data-key="slot"]')) changes = { ...changes, slot };
    if (changes) lab.change(changes);
    lab.showProblem(`upload:${slot}`, problem, link);
  };

  lab.commands.removeUpload = ({ dataset }) => {
    if (!window.confirm("Remove this upload from the server? Links to it will stop working.")) return;
    const token = (lab.remembered("uploads") ?? {})[dataset.id];
    lab.setProps("removal", { data: { slot: dataset.slot, id: dataset.id, token } });
  };
})();
