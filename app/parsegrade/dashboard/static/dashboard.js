// Conveniences only: every page works without this script.

// A tree that nearly fits is shrunk; a wider one opens at its first marked attachment.
function frame(tree) {
  const [scroller, fit] = [".scroller", ".fit"].map((part) => tree.querySelector(part));
  const excess = scroller.scrollWidth / scroller.clientWidth;
  fit.hidden = excess <= 1;
  fit.control.checked = excess < (tree.closest(".sides") ? 1.5 : 1.35);
  const mark = scroller.querySelector(".doubtful rect, .differs rect");
  if (!mark) return;
  const [inner, outer] = [mark, scroller].map((element) => element.getBoundingClientRect());
  if (scroller.dir === "rtl" ? inner.left < outer.left + 40 : inner.right > outer.right - 40) {
    scroller.scrollLeft += inner.left - outer.left - outer.width / 2;
  }
}

// Running jobs show their progress. A page that waits for them reloads when they end.
async function follow(row) {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, 1500));
    if (document.hidden) continue;
    const reply = await fetch(row.dataset.job).catch(() => null);
    if (!reply || reply.status >= 500) continue;
    if (!reply.ok) return;
    const { done, total, status } = await reply.json();
    row.querySelector("progress").value = done;
    row.querySelector("span").textContent =
      `${done.toLocaleString("en")} of ${total.toLocaleString("en")} · ${status}`;
    if (status === "done" || status === "failed") return;
  }
}

function frameTrees() {
  for (const tree of document.querySelectorAll(".tree")) {
    const folded = tree.closest("details:not([open])");
    if (folded) folded.addEventListener("toggle", () => frame(tree), { once: true });
    else frame(tree);
  }
}

// A conjunct that is pointed at shows its words in the tree.
function point({ target }) {
  const words = target.closest("[data-words]")?.dataset.words.split(" ") ?? [];
  for (const leaf of document.querySelectorAll("#tree .leaf")) {
    leaf.classList.toggle("pointed", words.includes(leaf.dataset.word));
  }
}

frameTrees();
for (const name of ["pointerover", "focusin"]) document.addEventListener(name, point);

Promise.all([...document.querySelectorAll("[data-job]")].map(follow)).then(() => {
  const waiting = document.querySelector("[data-reload]");
  if (waiting && !document.activeElement.closest("form")) location.reload();
});
