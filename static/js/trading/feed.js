// The live feed's socket. It reconnects by itself, and says when what it last gave may be out of date.

const SILENCE_MS = 8000;
const LONGEST_PAUSE_MS = 5000;
const RIGHTS_CHANGED = 4001;

class Feed {
  #isins = [];
  #socket = null;
  #failures = 0;
  #watchdog = 0;

  constructor({ onMessage, onStale }) {
    this.onMessage = onMessage;
    this.onStale = onStale;
    this.#connect();
  }

  watch(isins) {
    this.#isins = isins;
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify({ op: "watch", isins }));
  }

  #connect() {
    const scheme = location.protocol === "https:" ? "wss" : "ws";
    this.#socket = new WebSocket(`${scheme}://${location.host}/ws/v1/feed/`);
    this.#socket.onopen = () => this.watch(this.#isins);
    this.#socket.onclose = ({ code }) => (code === RIGHTS_CHANGED ? location.reload() : this.#reconnect());
    this.#socket.onmessage = ({ data }) => {
      this.#failures = 0;
      this.#expectMore();
      this.onStale(false);
      this.onMessage(JSON.parse(data));
    };
    this.#expectMore();
  }

  #expectMore() {
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(() => this.#reconnect(), SILENCE_MS);
  }

  #reconnect() {
    clearTimeout(this.#watchdog);
    this.#socket.onclose = this.#socket.onmessage = null;
    this.#socket.close();
    this.onStale(true);
    setTimeout(() => this.#connect(), Math.min(250 * 2 ** this.#failures++, LONGEST_PAUSE_MS));
  }
}

let clockOffsetMs = 0;

// The venue's time, which is the demo's own in the demo.
export const venueNow = () => performance.now() + clockOffsetMs;

// Gives each message to the handler of its type, and keeps the page's clock and banners.
export function follow(handlers) {
  return new Feed({
    onMessage(message) {
      if (message.type === "heartbeat") {
        clockOffsetMs = Date.parse(message.at) - performance.now();
        document.getElementById("venue-clock").textContent = message.at.slice(11, 16);
        document.getElementById("halted").hidden = message.trading;
      }
      handlers[message.type]?.(message);
    },
    onStale(isStale) {
      document.getElementById("stale").hidden = !isStale;
    },
  });
}
