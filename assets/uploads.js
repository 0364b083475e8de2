// The browser's part of uploading (components/ui/uploader.py).
"use strict";

(() => {
  const SLOWEST_BYTES_A_SECOND = 50000;
  let patience;

  const megabytes = (bytes) => (bytes / 1e6).toLocaleString("en", { maximumFractionDigits: 1 });

  // Whether an upload of this size may start. dcc.Upload would drop an oversize file without a word.
  function admit(area, size) {
    const limit = lab.config.maxUploadBytes;
    const slot = `upload:${area.dataset.upload}`;
    if (size > limit) {
      const sizes = `This upload is ${megabytes(size)} MB, and the limit is ${megabytes(limit)} MB.`;
      lab.showProblem(slot, `${sizes} Cut it to the dates and tenors that you need.`);
      return false;
    }
    area.dataset.reading = "";
    clearTimeout(patience);
    const seconds = 60 + size / SLOWEST_BYTES_A_SECOND;
    patience = setTimeout(() => lab.failUpload("The upload has had no answer. Try it again."), 1000 * seconds);
    lab.showProblem(slot, null);
    return true;
  }

  function checkSize(event) {
    const area = event.target.closest?.("[data-upload]");
    const files = [...(event.dataTransfer?.files ?? event.target.files ?? [])];
    if (!area || !files.length || admit(area, files.reduce((sum, file) => sum + file.size, 0))) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.target.files) event.target.value = "";
  }
  document.addEventListener("change", checkSize, true);
  document.addEventListener("drop", checkSize, true);

  lab.commands.paste = ({ dataset: { slot } }) => {
    const text = document.getElementById(`paste-${slot}`).value;
    if (!text.trim()) return lab.showProblem(`upload:${slot}`, "The box is empty. Copy the cells in your spreadsheet, and paste them here.");
    const cells = new Blob([text]);
    if (!admit(document.querySelector(`[data-upload="${slot}"]`), cells.size)) return;
    const filename = [`Pasted at ${new Date().toTimeString().slice(0, 8)}`];
    const reader = new FileReader();
    reader.onload = () => lab.setProps({ upload: slot }, { filename, contents: [reader.result] });
    reader.readAsDataURL(cells);
  };

  lab.failUpload = (sentence) => {
    for (const area of document.querySelectorAll("[data-reading]")) {
      delete area.dataset.reading;
      lab.showProblem(`upload:${area.dataset.upload}`, sentence);
    }
  };

  // What the server has to say after an upload or a removal.
  lab.callbacks.onUpload = ({ slot, receipt, removed, changes, problem, link, destination }) => {
    const owned = lab.remembered("uploads") ?? {};
    if (receipt) owned[receipt.id] = receipt.removal_token;
    delete owned[removed];
    lab.remembered("uploads", owned);
    document.querySelectorAll("[data-reading]").forEach((area) => delete area.dataset.reading);
    if (destination) {
      const state = lab.changed(lab.intended(), destination.changes);
      return location.assign(lab.config.prefix + destination.path + lab.query(state));
    }
    // A window on the example would hide a euro file's dates.
    const opened = changes ?? link?.changes;
    if (receipt && opened?.euro && !lab.wanted.data) Object.assign(opened, { from: "", to: "" });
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
