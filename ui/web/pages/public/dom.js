// Finding and changing elements. Each change is skipped if nothing differs, since the pages are
// redrawn several times a second while someone is selecting text or has a menu open.

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} within
 */
export function find(selector, type, within = document) {
  const element = within.querySelector(selector);

  if (!(element instanceof type)) throw new Error(`The page lacks ${selector}`);
  return element;
}

/** @param {Element} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @param {Element} element @param {string} name @param {string} value */
export function setAttribute(element, name, value) {
  if (element.getAttribute(name) !== value) element.setAttribute(name, value);
}

/** @param {Element} button */
export function isPressed(button) {
  return button.getAttribute('aria-pressed') === 'true';
}

/** @param {Element} button @param {boolean} on @param {string} [icon] */
export function setPressed(button, on, icon) {
  setAttribute(button, 'aria-pressed', String(on));
  if (icon) setAttribute(find('use', SVGUseElement, button), 'href', `/public/icons.svg#${icon}`);
}

/**
 * @param {HTMLSelectElement} select
 * @param {string[][]} options Each is a value and its label.
 * @param {string} value
 */
export function setOptions(select, options, value) {
  const present = [...select.options].map(option => [option.value, option.textContent]);

  if (JSON.stringify(present) !== JSON.stringify(options))
    select.replaceChildren(...options.map(([key, label]) => new Option(label, key)));
  if (select.value !== value) select.value = value;
}

/** @param {unknown} error */
export function messageOf(error) {
  const text = error instanceof Error ? error.message : String(error);

  return text.charAt(0).toUpperCase() + text.slice(1);
}
