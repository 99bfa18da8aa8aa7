// Keeps a subscription alive. The frontend's own renewal gives up if, after a restart, it asks
// before the integration has loaded.

/** @import { Hass, Snapshot } from "./types.js" */

const RETRY_MS = 3000;

/**
 * @param {Hass} hass
 * @param {(snapshot: Snapshot) => void} show
 * @returns {() => void} Ends it.
 */
export function subscribe({ connection, language }, show) {
  /** @type {Promise<() => Promise<void>> | undefined} */
  let subscription;
  let retry = 0;

  function start() {
    if (subscription) return;
    const message = { type: "pv_twin/subscribe", language };
    const attempt = connection.subscribeMessage(show, message, { resubscribe: false });
    subscription = attempt;
    attempt.catch(() => {
      if (subscription !== attempt) return;
      forget();
      show({ state: "not_loaded", arrays: [] });
      retry = setTimeout(start, RETRY_MS);
    });
  }

  function forget() {
    subscription = undefined;
    clearTimeout(retry);
  }

  connection.addEventListener("ready", start);
  connection.addEventListener("disconnected", forget);
  start();
  return () => {
    connection.removeEventListener("ready", start);
    connection.removeEventListener("disconnected", forget);
    subscription?.then((unsubscribe) => unsubscribe()).catch(() => undefined);
    forget();
  };
}
