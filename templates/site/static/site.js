// Every form works without this script. It adds the preview, drafts, and answering in place.
"use strict";

const PAUSE = 300; // ms without a keystroke before the preview is asked for
const timers = new Map(); // by the address of a form, while its text is not yet sent
const requests = new Map(); // likewise, the draft that is on its way

const answerOf = (form) => form.elements.answer.value;
const boxes = () => [...document.querySelectorAll("form[data-answer]")];
const boxAt = (action) => boxes().find((form) => form.action === action);

// Text that the server has not acknowledged is kept in the tab, and so survives a reload when offline.
function unsent(form, text) {
  const key = form.dataset.answer;
  try {
    if (key && text === null) sessionStorage.removeItem(key);
    else if (key && text !== undefined) sessionStorage.setItem(key, text);
    return key ? sessionStorage.getItem(key) : null;
  } catch {
    return null; // storage is refused in some frames
  }
}

async function post(address, form) {
  const body = new URLSearchParams(new FormData(form));
  const headers = { "X-Requested-With": "fetch" };
  const response = await fetch(address, { method: "POST", body, headers, keepalive: true });
  if (response.headers.get("Content-Type")?.includes("json")) throw new Error((await response.json()).detail);
  if (!response.ok && response.status !== 409) throw new TypeError();
  return response.text();
}

function sendDraft(action) {
  clearTimeout(timers.get(action));
  timers.delete(action);
  // One after another, so that an older draft never lands on a newer one.
  const sent = Promise.resolve(requests.get(action)).then(async () => {
    let form = boxAt(action);
    if (!form) return;
    const text = answerOf(form);
    const html = await post(`${action}/draft`, form).catch(() => null);
    form = boxAt(action);
    if (!form || answerOf(form) !== text) return;
    form.querySelector(".reading").innerHTML = html ?? "";
    if (html !== null) unsent(form, null);
    if (form.dataset.answer) {
      form.querySelector(".saved").textContent = html === null ? "Draft not saved" : text && "Draft saved";
    }
  });
  requests.set(action, sent);
}

function fit(field) {
  if (!(field instanceof HTMLTextAreaElement)) return;
  field.style.height = "auto";
  field.style.height = `${field.scrollHeight + 2}px`;
}

function changed(form) {
  fit(form.elements.answer);
  unsent(form, answerOf(form));
  form.querySelector(".saved").textContent = "";
  clearTimeout(timers.get(form.action));
  timers.set(form.action, setTimeout(sendDraft, PAUSE, form.action));
}

// Put each element of the reply in place of the one with its id, and keep what is being typed meanwhile.
function swap(html, action, submitted) {
  const focused = document.activeElement;
  const caret = [focused.selectionStart, focused.selectionEnd];
  const before = boxes();
  const reply = document.createElement("template");
  reply.innerHTML = html;
  for (const element of [...reply.content.children]) document.getElementById(element.id)?.replaceWith(element);
  for (const old of before.filter((form) => !form.isConnected)) {
    const form = boxAt(old.action);
    if (old.action === action && answerOf(old) === submitted) unsent(old, null);
    else if (form) {
      form.elements.answer.value = answerOf(old);
      form.querySelector(".reading").innerHTML = old.querySelector(".reading").innerHTML;
    }
    if (form) fit(form.elements.answer);
  }
  const outcome = document.getElementById(`outcome-${action.split("/").pop()}`);
  const again = focused.isConnected ? focused : document.getElementById(focused.id);
  (again ?? outcome).focus({ preventScroll: true });
  if (again instanceof HTMLTextAreaElement) again.setSelectionRange(...caret);
  outcome.scrollIntoView({ block: "nearest" });
  const left = boxAt(action)?.querySelector(".left").textContent ?? "";
  document.getElementById("announcer").textContent = again ? `${outcome.innerText} ${left}` : "";
}

async function submitAnswer(form) {
  const action = form.action;
  if (form.ariaBusy) return;
  form.ariaBusy = "true";
  form.querySelector(".banner")?.remove();
  clearTimeout(timers.get(action));
  timers.delete(action);
  const text = answerOf(form);
  try {
    await requests.get(action);
    swap(await post(action, form), action, text);
  } catch (error) {
    const banner = Object.assign(document.createElement("p"), { className: "banner bad", role: "alert" });
    banner.textContent =
      error instanceof TypeError
        ? "The site did not answer. Submit again: the same answer never costs two attempts."
        : `Not handed in. ${error.message}`;
    (boxAt(action) ?? form).append(banner);
  }
  form.ariaBusy = null;
}

document.addEventListener("input", ({ target }) => {
  if (target.form?.matches("[data-answer]")) changed(target.form);
});

document.addEventListener("keydown", (event) => {
  const inBox = event.target.matches?.("[data-answer] textarea");
  // A phone has no Shift+Enter, so there Enter begins a new line.
  const submits = event.key === "Enter" && !event.shiftKey && !matchMedia("(pointer: coarse)").matches;
  if (inBox && submits && !event.isComposing) {
    event.preventDefault();
    event.target.form.requestSubmit();
  }
});

document.addEventListener("submit", (event) => {
  const form = event.target;
  const question = event.submitter?.dataset.confirm;
  if (form.matches("[data-answer]")) {
    event.preventDefault();
    submitAnswer(form);
  } else if (form.ariaBusy || (question && !confirm(question))) {
    event.preventDefault();
  } else {
    form.ariaBusy = "true";
  }
});

addEventListener("pageshow", () => {
  for (const form of document.querySelectorAll("form[aria-busy]")) form.ariaBusy = null;
});

document.addEventListener("visibilitychange", () => {
  for (const action of [...timers.keys()]) sendDraft(action);
});

for (const form of boxes()) {
  const text = unsent(form);
  if (text !== null) {
    form.elements.answer.value = text;
    changed(form);
  }
  fit(form.elements.answer);
}

const zone = document.getElementById("timezone");
if (zone && !zone.value) zone.value = Intl.DateTimeFormat().resolvedOptions().timeZone;

document.querySelector("form[data-autosubmit]")?.submit();
