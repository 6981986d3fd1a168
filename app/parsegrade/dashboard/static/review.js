// Keys and clicks for the review's form, which also works without them.

const reviewForm = () => document.getElementById("review");
let redrawn = Promise.resolve();

// Show in the tree which word and head the form holds.
function showArc() {
  const { word, head } = reviewForm().elements;
  for (const leaf of document.querySelectorAll("#tree .leaf")) {
    leaf.classList.toggle("chosen", leaf.dataset.word === word.value);
    leaf.classList.toggle("head", leaf.dataset.word === head.value);
  }
}

function chooseWord(id) {
  const { word, head, deprel } = reviewForm().elements;
  word.value = id;
  head.value = word.selectedOptions[0].dataset.head ?? "";
  deprel.value = word.selectedOptions[0].dataset.deprel ?? "";
  word.toggleAttribute("data-needs-head", id !== "");
  showArc();
}

// The first click takes a word, and the second its head. The same word again makes it the root.
function clickLeaf(id) {
  const { word, head, deprel } = reviewForm().elements;
  if (!word.hasAttribute("data-needs-head")) return chooseWord(id);
  word.removeAttribute("data-needs-head");
  head.value = id === word.value ? "0" : id;
  const root = word.querySelector('[data-head="0"]');
  if (head.value === "0") deprel.value = root.dataset.deprel;
  showArc();
  deprel.focus({ preventScroll: true });
}

// A change to the draft is fetched in place, so that a wide tree stays where it was scrolled to.
async function redraw(form, button) {
  const body = new URLSearchParams(new FormData(form, button));
  const address = button.getAttribute("formaction") ?? form.getAttribute("action");
  const reply = await fetch(address, { method: "POST", body }).catch(() => null);
  const page = new DOMParser().parseFromString((await reply?.text()) ?? "", "text/html");
  if (!page.getElementById("review")) {
    button.removeAttribute("data-edits"); // Let the browser show what went wrong.
    return form.requestSubmit(button);
  }
  const parts = () => ["#tree .scroller", "#tree .fit input"].map((s) => document.querySelector(s));
  const [{ scrollLeft }, { checked }] = parts();
  document.querySelector("main").replaceWith(page.querySelector("main"));
  frameTrees();
  const [scroller, fit] = parts();
  fit.checked = checked;
  scroller.scrollLeft = scrollLeft;
  (document.querySelector("#review [aria-invalid]") ?? scroller).focus();
  document.querySelector("#review [role=alert]")?.scrollIntoView({ block: "nearest" });
}

// A quick typist's key must act on the draft that the keys before it have made.
async function obey(key) {
  for (let awaited; awaited !== redrawn; ) await (awaited = redrawn);
  const control = document.querySelector(`[aria-keyshortcuts="${key}"]`);
  if (control?.matches("summary")) {
    control.parentElement.open = true;
    reviewForm().elements.parse.focus();
  } else if (control?.matches("select")) control.focus();
  else control?.click();
}

function press(event) {
  const { target, key } = event;
  const { word, parse } = reviewForm().elements;
  if (key === "Enter" && target.matches("#review select")) {
    reviewForm().querySelector("[value=attach]").click();
  } else if (key === "Enter" && target === parse && (event.ctrlKey || event.metaKey)) {
    document.getElementById("save-text").click();
  } else if (key === "Escape") {
    if (word) chooseWord("");
    target.blur();
  } else {
    const isTyping = target.matches("input:not([type=checkbox]), select, textarea");
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
    if (!/^[a-z1-9]$/.test(key)) return;
    obey(key);
  }
  event.preventDefault();
}

if (reviewForm()) {
  document.addEventListener("keydown", press);
  document.addEventListener("click", ({ target }) => {
    const leaf = target.closest("#tree .leaf");
    if (leaf && reviewForm().elements.word) clickLeaf(leaf.dataset.word);
  });
  document.addEventListener("change", ({ target }) => {
    if (target.name === "word") chooseWord(target.value);
    if (target.name === "head") showArc();
  });
  document.addEventListener("submit", (event) => {
    if (!event.submitter?.hasAttribute("data-edits")) return;
    event.preventDefault();
    redrawn = redraw(event.target, event.submitter);
  });
}
