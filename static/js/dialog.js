// Opens an action's form over a live page, and shows its outcome there.
const OUTCOME_MS = 6000;
const dialog = document.getElementById("dialog");
const outcome = document.getElementById("outcome");
let fading = 0;

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-dialog]");
  if (link && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    // The source must outlive the request, and the link's panel may be drawn again at any moment.
    htmx.ajax("GET", link.href, { source: dialog, target: dialog });
  }
  if (event.target.matches("[data-close]")) dialog.close();
  if (outcome.contains(event.target)) outcome.replaceChildren();
});

// The first click can be answered, and its button made ready again, before a double click's second half.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("[data-once]")) {
    event.preventDefault();
    event.stopPropagation();
  }
}, { capture: true });

document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target === dialog) {
    if (!dialog.open) dialog.showModal();
    dialog.querySelector(".summary, input:not([type=hidden]), select, textarea, button")?.focus();
  }
  if (target === outcome) {
    clearTimeout(fading);
    // A refusal stays until it is clicked away.
    if (!outcome.querySelector(".error")) fading = setTimeout(() => outcome.replaceChildren(), OUTCOME_MS);
  }
});
document.addEventListener("action-done", () => dialog.close());
dialog.addEventListener("close", () => dialog.open || dialog.replaceChildren());
