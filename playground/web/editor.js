// Errors and warnings: underlined beneath a text area, and listed below it.

const MOST_MARKS = 50;

function underline(textarea, marks) {
  // The space gives a last empty line its height, and a mistake at the very end a place.
  const text = `${textarea.value} `;
  const spans = marks.slice(0, MOST_MARKS).filter(({ span }) => span).map(({ level, span: [start, end] }) => {
    const next = start + (text.codePointAt(start) > 0xffff ? 2 : 1);
    return { level, start, end: Math.max(end, next) };
  });
  const cuts = [...new Set([0, text.length, ...spans.flatMap(({ start, end }) => [start, end])])].sort((a, b) => a - b);
  const pieces = cuts.slice(1).map((end, index) => {
    const start = cuts[index];
    // Errors come first, and so win where a warning overlaps.
    const level = spans.find((span) => span.start <= start && end <= span.end)?.level;
    return level ? element('mark', { class: level }, text.slice(start, end)) : text.slice(start, end);
  });
  textarea.previousElementSibling.replaceChildren(...pieces);
  setAttribute(textarea, 'aria-invalid', marks.some(({ level }) => level === 'error'));
}

function listMessages(list, marks) {
  const items = marks.slice(0, MOST_MARKS).map(({ level, message, hint }) =>
    element('li', { class: level },
      element('strong', {}, `${level}: `),
      ...prose(message),
      hint ? element('div', { class: 'hint' }, ...prose(hint)) : ''));
  list.replaceChildren(...items);
}
