"""The requests that a page sends, without the browser."""

import base64
import json
import time
import urllib.error
import urllib.request
from dataclasses import dataclass
from email.message import Message
from urllib.parse import urlencode

from tests.servers import eventually, fetch

CALLBACKS = "_dash-update-component"


@dataclass
class Answer:
    status: int
    headers: Message
    text: str

    def json(self):
        assert self.status == 200, self.text
        return json.loads(self.text)


def _id_text(target):
    return target if isinstance(target, str) else json.dumps(target, separators=(",", ":"))


class Client:
    def __init__(self, url):
        self.url = url
        self._callbacks = self.request("_dash-dependencies").json()

    def request(self, path, body=None, **headers):
        headers = {"Content-Type": "application/json"} | headers
        try:
            response = fetch(urllib.request.Request(self.url + path, body, headers), timeout=90)
        except urllib.error.HTTPError as error:
            response = error
        with response:
            return Answer(response.status, response.headers, response.read().decode())

    def body(self, target, value, state=(), pattern=None):
        """For the server's callback whose input has the id `target`."""
        (callback,) = (
            each
            for each in self._callbacks
            if each["inputs"][0]["id"] == _id_text(pattern or target)
            and not each["clientside_function"]
        )
        names = callback["output"].strip(".").split("...")
        outputs = [
            {"id": target if pattern else json.loads(name) if "{" in name else name, "property": to}
            for name, to in (name.rsplit(".", 1) for name in names)
        ]
        body = {
            "output": callback["output"],
            "outputs": outputs if callback["output"].startswith("..") else outputs[0],
            "inputs": [callback["inputs"][0] | {"id": target, "value": value}],
            "state": [
                declared | {"id": target, "value": given}
                for declared, given in zip(callback["state"], state, strict=True)
            ],
        }
        return json.dumps(body).encode()

    def call(self, target, value, **query):
        return self.request(f"{CALLBACKS}?{urlencode(query)}", self.body(target, value))

    def upload_body(self, *files, slot="data"):
        contents = [f"data:text/csv;base64,{base64.b64encode(file[1]).decode()}" for file in files]
        target, names = {"upload": slot}, [file[0] for file in files]
        return self.body(target, contents, [names, target], pattern={"upload": ["MATCH"]})

    def upload(self, *files, slot="data"):
        answer = self.request(CALLBACKS, self.upload_body(*files, slot=slot))
        return answer.json()["sideUpdate"]["upload-result"]["data"]

    def remove(self, receipt):
        order = {"slot": "data", "id": receipt["id"], "token": receipt["removal_token"]}
        return self.call("removal", order).json()["response"]["upload-result"]["data"]

    def view(self, channel, state, **message):
        """The channel's reply, with the whole answer's text under `text`."""
        asked = {each["inputs"][0]["id"] for each in self._callbacks}
        if _id_text({"request": channel}) not in asked:  # a direct channel
            body = json.dumps({"state": state, **message}).encode()
            answer = self.request(f"channel/{channel}", body)
            return answer.json() | {"text": answer.text}
        answer = self.call({"request": channel}, {"state": state, **message})
        reply = answer.json()["response"][_id_text({"reply": channel})]["data"]
        return reply | {"text": answer.text}

    def problem(self, channel, state):
        return self.view(channel, state).get("problem", {}).get("text", "")

    def order(self, order):
        return self.call("job-order", {**order, "ticket": 7}).json()

    def poll(self, handle):
        return self.call("job-order", None, cacheKey=handle["cacheKey"], job=handle["job"]).json()

    def outcome(self, handle):
        """None while the job is under way."""
        return self.poll(handle).get("response", {}).get("job-done", {}).get("data")

    def finish(self, handle):
        return eventually(lambda: self.outcome(handle), 150)

    def run(self, order):
        """Like the page, order it again for as long as the server has no place."""
        while "wait" in (outcome := self.finish(self.order(order))):
            time.sleep(0.3)
        return outcome

    def progress(self, handle):
        """Wait for the job's own first report, and return its text."""
        return eventually(lambda: self.poll(handle)["progress"]["job-progress.data"].get("text"))

    def cancel(self, job):
        return self.call("job-cancel", {}, cancelJob=job)
