/* Reading and setting Dash's components from plain scripts. */

const known = new Map(); // each control's last value, which tells a user's change from the echo of our own

const nameOf = (id) => (typeof id === "string" ? id : `${id.type}:${id.key}`);

/* Notes a control's value, and says whether that is news. */
export function remember(id, value) {
  const text = JSON.stringify(value ?? null);
  const changed = (known.get(nameOf(id)) ?? "null") !== text;
  known.set(nameOf(id), text);
  return changed;
}

export function set(id, props) {
  window.dash_clientside.set_props(id, props);
}

export function setControl(id, value, prop = "value") {
  if (remember(id, value)) set(id, { [prop]: value });
}

/* The [id, value] of each input that fired the running callback. */
export function fired() {
  return window.dash_clientside.callback_context.triggered
    .filter(({ prop_id }) => prop_id !== ".")
    .map(({ prop_id, value }) => {
      const id = prop_id.slice(0, prop_id.lastIndexOf("."));
      return [id.startsWith("{") ? JSON.parse(id) : id, value];
    });
}

export function element(type, props) {
  return { namespace: "dash_html_components", type, props };
}

export function component(type, props) {
  return { namespace: "dash_mantine_components", type, props };
}

/* Style sheets decide what is visible or dimmed, which spares React a redraw of every control. */
export function setStyleSheet(name, css) {
  const id = `sheet-${name}`;
  const sheet =
    document.getElementById(id) ?? document.head.appendChild(Object.assign(document.createElement("style"), { id }));
  if (sheet.textContent !== css) sheet.textContent = css;
}

/* The notice above the tabs. Without a title, it is cleared. */
export function message(title, body, color = "orange") {
  const closing = { withCloseButton: true, closeButtonLabel: "Dismiss", hide: false };
  const props = { title, children: body, color, role: "group", key: `${Math.random()}`, ...closing };
  const alert = title ? component("Alert", props) : null;
  set("message", { children: alert });
  set("reading-error", { children: alert });
  if (title) {
    set("burger", { opened: false });
    window.scrollTo(0, 0);
  }
}

let isNoticed = false;

/* A quiet line above the tabs, which lasts until the next change. An `offer` is drawn below it. */
export function notice(text, offer = null) {
  const parts = [text && element("P", { children: text, className: "note" }), offer].filter(Boolean);
  if (parts.length || isNoticed) set("notice", { children: parts.length ? parts : null });
  isNoticed = parts.length > 0;
}

export function noticeSetBack(labels, offer = null) {
  const listed = [...new Set(labels)].map((label) => `“${label}”`).join(", ");
  notice(listed && `Set back, having been chosen for other data: ${listed}.`, offer);
}
