// The card's element: it listens to the integration, draws what it hears, and acts on clicks.

import { arrayView } from "./array.js";
import { h, patchChildren } from "./dom.js";
import { moveAlongString } from "./panels.js";
import { styles } from "./styles.js";
import { subscribe } from "./subscription.js";
import { Words } from "./words.js";

/** @import { CardConfig, Hass, Snapshot, SolarArray } from "./types.js" */

const ROWS_PER_ARRAY = 8; // of 50 px, in a masonry view

export class PvTwinCard extends HTMLElement {
  #card = h("ha-card", {});
  /** @type {CardConfig} */
  #config = {};
  /** @type {Hass | undefined} */
  #hass;
  /** @type {Snapshot | undefined} */
  #snapshot;
  /** @type {(() => void) | undefined} */
  #stopListening;
  /** @type {number | null} */
  #accepting = null;

  constructor() {
    super();
    this.attachShadow({ mode: "open" }).append(h("style", {}, styles), this.#card);
    this.#card.addEventListener("click", (event) => this.#onClick(event));
    this.#card.addEventListener("keydown", (event) => {
      if (event instanceof KeyboardEvent && moveAlongString(event)) event.preventDefault();
    });
  }

  static getStubConfig() {
    return {};
  }

  static getConfigForm() {
    const words = new Words();
    const array = { filter: { integration: "pv_twin" }, entity: { domain: "event" } };
    return {
      schema: [
        { name: "title", selector: { text: {} } },
        { name: "arrays", selector: { device: { ...array, multiple: true } } },
        { name: "show_chart", default: true, selector: { boolean: {} } },
        { name: "show_history", default: true, selector: { boolean: {} } },
      ],
      computeLabel: (/** @type {{ name: string }} */ { name }) => words.say(`editor.${name}`),
      computeHelper: (/** @type {{ name: string }} */ { name }) => words.say(`editor.${name}.help`),
    };
  }

  /** @param {CardConfig} config */
  setConfig(config) {
    if (config.arrays != null && !Array.isArray(config.arrays)) {
      throw new Error("arrays must be a list of names");
    }
    this.#config = config;
    this.#render();
  }

  /** @param {Hass} hass Set on every change of any entity, so this does little. */
  set hass(hass) {
    const before = this.#hass;
    this.#hass = hass;
    if (hass.language !== before?.language || hass.locale !== before.locale) this.#listen();
  }

  getCardSize() {
    return ROWS_PER_ARRAY * Math.max(this.#arrays().length, 1);
  }

  getGridOptions() {
    return { columns: 12, min_columns: 9 };
  }

  connectedCallback() {
    this.#listen();
  }

  disconnectedCallback() {
    this.#stopListening?.();
  }

  #listen() {
    this.#stopListening?.();
    if (!this.isConnected || !this.#hass) return;
    this.#stopListening = subscribe(this.#hass, (snapshot) => {
      this.#snapshot = snapshot;
      this.#render();
    });
  }

  #arrays() {
    const arrays = this.#snapshot?.arrays ?? [];
    const wanted = this.#config.arrays?.map(String) ?? [];
    if (wanted.length === 0) return arrays;
    return [...new Set(wanted)].flatMap((id) =>
      arrays.filter(({ key, name, device_id }) => [key, name, device_id].includes(id)),
    );
  }

  #render() {
    const config = this.#config;
    const words = new Words(this.#hass);
    const isAdmin = this.#hass?.user?.is_admin ?? false;
    const view = { words, config, isAdmin, accepting: this.#accepting };
    const arrays = this.#arrays().map((array) => arrayView(array, view));
    const excuse = words.say(`card.${this.#snapshot?.state ?? "loading"}`);
    const wanted = h(
      "div",
      {},
      config.title && h("h2", {}, String(config.title)),
      ...(arrays.length > 0 ? arrays : [h("p", { class: "empty" }, excuse)]),
    );
    const focused = this.shadowRoot?.activeElement;
    const around = [focused?.closest(".actions"), focused?.closest("section")];
    patchChildren(this.#card, wanted);
    if (focused && !focused.isConnected) {
      const stillThere = around.find((part) => part?.isConnected && part.querySelector("button"));
      stillThere?.querySelector("button")?.focus({ preventScroll: true });
    }
  }

  /** @param {Event} event */
  #onClick({ target }) {
    const button = target instanceof Element ? target.closest("button") : null;
    const key = button?.closest("section")?.dataset.key;
    const array = this.#arrays().find((candidate) => candidate.key === key);
    if (!button || !array || !this.#hass) return;
    const { action, entity, fault } = button.dataset;
    this.#accepting = action === "ask" ? Number(fault) : null;
    this.#render();
    if (entity) {
      this.#fire("hass-more-info", { entityId: entity });
    } else if (action === "report") {
      this.#download(this.#hass, array);
    } else if (action && action !== "ask" && action !== "cancel") {
      const data = { device_id: array.device_id, ...(fault && { fault_id: Number(fault) }) };
      // Home Assistant itself shows why an action was refused.
      this.#hass.callService("pv_twin", action, data).catch(() => undefined);
    }
  }

  /**
   * A signed link works without a log-in header, in the companion apps too.
   * @param {Hass} hass
   * @param {SolarArray} array
   */
  async #download(hass, { key }) {
    const path = `/api/pv_twin/report/${encodeURIComponent(key)}/${hass.language}`;
    try {
      /** @type {{ path: string }} */
      const signed = await hass.callWS({ type: "auth/sign_path", path });
      Object.assign(document.createElement("a"), { href: signed.path, download: "" }).click();
    } catch {
      this.#fire("hass-notification", { message: new Words(hass).say("report.failed") });
    }
  }

  /**
   * @param {string} type
   * @param {object} detail
   */
  #fire(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }
}
