// A list whose rows are made once and then updated, so that focus and open menus survive.

import { find } from '../public/dom.js';

/**
 * @template Item
 * @param {string | HTMLElement} list The list, or its selector.
 * @param {string} template The selector of a row's template.
 * @param {(item: Item) => string} keyOf
 * @param {(row: HTMLElement, first: Item) => (item: Item) => void} setUp Returns how to update it.
 * @returns {(items: Item[]) => void}
 */
export function createRows(list, template, keyOf, setUp) {
  const parent = typeof list === 'string' ? find(list, HTMLElement) : list;
  /** @type {Map<string, { element: HTMLElement, update: (item: Item) => void }>} */
  const rows = new Map();

  /** @param {Item} item */
  function add(item) {
    const copy = document.importNode(find(template, HTMLTemplateElement).content, true);
    const element = find('li', HTMLElement, copy);
    const row = { element, update: setUp(element, item) };

    rows.set(keyOf(item), row);
    return row;
  }

  return items => {
    const keys = new Set(items.map(keyOf));

    for (const [key, row] of rows) {
      if (keys.has(key)) continue;
      row.element.remove();
      rows.delete(key);
    }
    items.forEach((item, index) => {
      const { element, update } = rows.get(keyOf(item)) || add(item);
      const occupant = parent.children.item(index);

      update(item);
      if (occupant !== element) parent.insertBefore(element, occupant);
    });
  };
}
