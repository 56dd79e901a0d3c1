/** Users' text as it may stand in SVG or HTML, between tags or in a quoted attribute. */
export function escapeMarkup(text: string): string {
  // XML has no way to spell these, and its parsers refuse the whole document.
  const legal = text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ");
  return legal.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}
