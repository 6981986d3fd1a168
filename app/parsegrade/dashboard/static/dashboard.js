// Conveniences only: every page works without this script.

// A wide tree opens at its first marked attachment.
function scrollToMark(scroller) {
  const mark = scroller.querySelector(".doubtful rect, .differs rect");
  if (!mark) return;
  const [inner, outer] = [mark, scroller].map((element) => element.getBoundingClientRect());
  if (inner.right > outer.right - 40) {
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

document.querySelectorAll(".tree .scroller").forEach(scrollToMark);

Promise.all([...document.querySelectorAll("[data-job]")].map(follow)).then(() => {
  const waiting = document.querySelector("[data-reload]");
  if (waiting && !document.activeElement.closest("form")) location.reload();
});
