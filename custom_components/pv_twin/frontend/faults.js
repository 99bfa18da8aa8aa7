// Faults in the owner's words, the search for their panel, and the faults that have ended.

import { bar, button, h, icon } from "./dom.js";

/** @import { Fault, Search, SolarArray } from "./types.js" */
/** @import { View } from "./array.js" */
/** @import { Words } from "./words.js" */

const RUNNING = ["searching", "testing"];

/**
 * @param {Fault} fault
 * @param {SolarArray} array
 * @param {View} view
 */
export function faultView(fault, array, view) {
  const { words } = view;
  const urgent = fault.hazard || fault.urgent;
  const title = [icon(symbolOf(fault, urgent)), h("span", {}, fault.title)];
  const body = [
    h("p", {}, fault.what, " ", h("b", {}, fault.cost)),
    fault.advice && h("p", {}, h("b", {}, words.say("fault.advice")), fault.advice),
    ...fault.notes.map((note) => h("p", { class: "note" }, note)),
    fault.accepted && h("p", { class: "note" }, words.say("fault.accepted")),
    fault.snoozed_until !== null &&
      h(
        "p",
        { class: "note" },
        words.say("fault.snoozed", { time: words.moment(fault.snoozed_until) }),
      ),
  ];
  const key = { "data-key": `fault ${fault.id}` };
  if (!urgent) {
    const summary = h("summary", {}, ...title, icon("chevron-down"));
    return h("details", { class: "notice quiet", ...key }, summary, ...body);
  }
  const heading = h("h4", { tabindex: -1 }, ...title);
  return h("div", { class: "notice bad", ...key }, heading, ...body, actions(fault, array, view));
}

/**
 * @param {Fault} fault
 * @param {boolean} urgent
 */
function symbolOf(fault, urgent) {
  if (fault.hazard) return "flash-alert";
  return urgent ? "alert" : "information-outline";
}

/**
 * @param {Fault} fault
 * @param {SolarArray} array
 * @param {View} view
 */
function actions({ id, can_search, snoozed_until, hazard }, { search }, view) {
  const { words } = view;
  if (view.accepting === id) {
    return h(
      "div",
      { class: "actions", role: "group", "aria-labelledby": "question" },
      h("p", { id: "question" }, words.say("fault.accept.question")),
      button("accept", words.say("fault.accept"), { fault: id, primary: true }),
      button("cancel", words.say("cancel")),
    );
  }
  const searchable =
    can_search && view.isAdmin && search?.state !== "disabled" && !isRunning(search);
  return h(
    "div",
    { class: "actions" },
    searchable && button("search", words.say("fault.search"), { symbol: "magnify", primary: true }),
    snoozed_until === null && button("snooze", words.say("fault.snooze"), { fault: id }),
    !hazard && button("ask", words.say("fault.accept"), { fault: id }),
  );
}

/** @param {Search | null} search */
function isRunning(search) {
  return search !== null && RUNNING.includes(search.state);
}

/**
 * @param {SolarArray} array
 * @param {View} view
 */
export function searchView({ search, faults }, { words, isAdmin }) {
  if (!search) return false;
  const { state, phase, message, next, measurements } = search;
  const wanted = faults.some((fault) => fault.can_search && fault.urgent);
  if ((state === "disabled" && !wanted) || (state === "idle" && !(wanted && message))) return false;
  const running = isRunning(search);
  const progress = { phase: words.say(`phase.${phase}`), count: measurements };
  const detail = running ? words.say("search.progress", progress) : message;
  const title = words.say(`search.${state}`, { time: next === null ? "…" : words.moment(next) });
  return h(
    "div",
    { class: `search notice ${state === "frozen" ? "bad" : "busy"}` },
    h("div", { class: "text" }, h("h4", {}, icon("magnify"), title), detail && h("p", {}, detail)),
    running && isAdmin && button("stop_search", words.say("search.stop"), { symbol: "stop" }),
    state === "searching" && bar(search.fraction ?? 0, title),
  );
}

/**
 * @param {SolarArray} array
 * @param {Words} words
 */
export function historyView({ history }, words) {
  if (history.length === 0) return h("p", { class: "history" }, words.say("history.none"));
  const items = history.map(({ title, start, end, lost }) => {
    const facts = [words.period(start, end), lost && words.say("history.lost", { energy: lost })];
    return h("li", {}, h("span", {}, title), h("small", {}, facts.filter(Boolean).join(" · ")));
  });
  const summary = h("summary", {}, words.say("history", { count: history.length }));
  return h("details", { class: "history" }, summary, h("ol", {}, ...items));
}
