// What every page does: the small-screen menu, questions that depend on others, and failed requests.

function showQuestionsThatApply() {
  for (const input of document.querySelectorAll("[data-question]")) {
    // A hidden question is disabled, so it gives no answer, and those that hang on it are hidden too.
    const answers = new FormData(input.form).getAll(input.dataset.question);
    const applies = answers.some((answer) => input.dataset.answers.split(" ").includes(answer));
    input.closest(".field").hidden = !applies;
    input.disabled = !applies;
  }
}

document.addEventListener("change", showQuestionsThatApply);
document.addEventListener("htmx:afterSwap", showQuestionsThatApply);
showQuestionsThatApply();

document.querySelector(".summary")?.focus();

document.querySelector(".menu-toggle")?.addEventListener("click", ({ target }) => {
  target.setAttribute("aria-expanded", document.getElementById("menu").classList.toggle("open"));
});

// An upload can take a while.
document.addEventListener("submit", (event) => {
  if (!event.defaultPrevented) event.target.setAttribute("aria-busy", "true");
});
window.addEventListener("pageshow", () => document.querySelector("[aria-busy]")?.removeAttribute("aria-busy"));

// A panel that fetches itself again rests while its tab is hidden, and clears its own failure.
document.addEventListener("htmx:beforeRequest", (event) => {
  if (document.hidden && "live" in event.target.dataset) event.preventDefault();
});
document.addEventListener("htmx:afterRequest", ({ target, detail }) => {
  if (!("live" in target.dataset) || !detail.successful) return;
  document.getElementById("request-failed").hidden = true;
});

// htmx shows nothing of an error response by itself.
for (const name of ["htmx:responseError", "htmx:sendError", "htmx:timeout"]) {
  document.addEventListener(name, () => { document.getElementById("request-failed").hidden = false; });
}
document.addEventListener("htmx:beforeRequest", ({ detail }) => {
  if (detail.requestConfig.triggeringEvent?.isTrusted) document.getElementById("request-failed").hidden = true;
});
