// What a visitor has typed, as it is kept after the `#` of the address, and the examples.

const BLANK = { formula: '', dialect: 'standard', source: 'values', data: '', from: '-10', to: '10' };
/** Comes before a variable's name, to keep it apart from the keys above. */
const VALUE_PREFIX = 'v.';

const ORDER = `{
  "customer": { "email": "mia@example.de" },
  "coupon": null,
  "items": [
    { "sku": "TEA-12", "qty": 3, "price": 8.5 },
    { "sku": "POT-01", "qty": 1, "price": 79.0 }
  ]
}`;

const EXAMPLES = {
  'Damped wave': { formula: '0.8^t * sin(2 * t)', from: '0', to: '4 * pi', 'v.t': '3.8' },
  'Order rule': {
    formula: "sum(items, i => i.qty * i.price) > 100\n  && (coupon ?? '') not in ['STAFF']\n  && ends_with(customer.email, '.de')",
    source: 'json',
    data: ORDER,
  },
  'Lists and records': {
    formula: 'map(sort(items, i => -i.price),\n    i => {sku: i.sku, total: i.qty * i.price})',
    source: 'json',
    data: ORDER,
  },
  'Loan payment': {
    formula: 'let r = rate / 12;\nloan * r / (1 - (1 + r)^(-12 * years))',
    'v.rate': '0.045',
    'v.loan': '250000',
    'v.years': '25',
  },
  'Fourier series': { formula: 'sum(range(0, 6), k =>\n    sin((2 * k + 1) * x) / (2 * k + 1))', from: '-pi', to: 'pi' },
  'Dialects disagree': { formula: '-2^2 + 2^3^2 + 7 / 2' },
  'A typo': { formula: 'sqtr(x^2 + 1)' },
  'A warning': { formula: '50+10%-5' },
};

function toHash(state) {
  const changed = Object.entries(state).filter(([key, text]) => text !== BLANK[key]);
  // An address with nothing after its `#` opens the first example.
  return `#${new URLSearchParams({ formula: state.formula, ...Object.fromEntries(changed) })}`;
}

function fromHash(hash) {
  const given = [...new URLSearchParams(hash.slice(1))];
  const known = given.filter(([key]) => Object.hasOwn(BLANK, key) || key.startsWith(VALUE_PREFIX));
  return { ...BLANK, ...(known.length ? Object.fromEntries(known) : Object.values(EXAMPLES)[0]) };
}

/** The state as the runtime takes it. Rust's strings cannot hold half of a surrogate pair. */
function toRequest(state) {
  const entries = Object.entries(state).map(([key, text]) => [key, text.toWellFormed()]);
  const { formula, dialect, source, data, from, to } = Object.fromEntries(entries);
  const values = entries
    .filter(([key]) => key.startsWith(VALUE_PREFIX))
    .map(([key, text]) => [key.slice(VALUE_PREFIX.length), text]);
  return { formula, dialect, from, to, ...(source === 'json' ? { data } : { values: Object.fromEntries(values) }) };
}
