// Keeps the monitor fresh, and answers requests for execution if the specialist has asked for that.
import "../dialog.js";
import { follow } from "./feed.js";

const autoAnswer = document.getElementById("auto-answer");
const refresh = () => document.body.dispatchEvent(new Event("quotes-changed"));

follow({
  orders: refresh,
  rfe({ isin }) {
    if (!autoAnswer?.checked) return refresh();
    // Not through htmx, which would hold it behind the page's other requests.
    const headers = JSON.parse(document.body.getAttribute("hx-headers"));
    fetch(autoAnswer.dataset.url.replace("ISIN", isin), { method: "POST", headers, body: new URLSearchParams({ ticks: 0 }) })
      .then((response) => response.ok && response.text())
      .then((html) => html && htmx.swap("#outcome", html, { swapStyle: "innerHTML" }));
  },
});
