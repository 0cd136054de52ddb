// The order of the page: sections, which hold groups, which hold options or a number.

const RULES = { alternative: "one of", or: "one or more of" };

function rule({ kind, cardinality }) {
  if (!cardinality) return "";
  const [least, most] = cardinality;
  return RULES[kind] ?? (most === null ? `${least} or more of` : `${least} to ${most} of`);
}

/**
 * Each section has a `label` or null, and `groups`. A group has a `label`, the fields of its entry,
 * and a `number` or `children`. A child has a `variable`, a `label`, `children` and perhaps a `rule`.
 */
export function sectionsOf(catalogue) {
  const node = (variable) => ({ variable, label: catalogue.optionLabel(variable), children: [] });
  const { model } = catalogue;
  const groups = [...categories(catalogue, node), ...branches(model.tree, node)];
  const inTree = new Set(model.tree.map((feature) => feature.name));
  const isLoose = (name) =>
    !inTree.has(name) && !catalogue.values.has(name) && !catalogue.entry("options", name).category;
  for (const [section, names] of grouped(model.variables.filter(isLoose), sectionOf(catalogue))) {
    const label = groups.length ? "Other options" : "Options";
    groups.push({ label, section, children: names.map(node) });
  }
  for (const number of Object.keys(model.numbers)) {
    groups.push({ ...catalogue.amount(number), label: catalogue.amountLabel(number), number });
  }
  const sections = grouped(groups, (group) => group.section ?? null);
  return [...sections].map(([label, groups]) => ({ label, groups }));
}

const sectionOf = (catalogue) => (variable) => catalogue.entry("options", variable).section;

export function grouped(things, keyOf) {
  const groups = new Map();
  for (const thing of things) {
    const key = keyOf(thing);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(thing);
  }
  return groups;
}

function categories(catalogue, node) {
  const { choice_variables: choices, variables, tree } = catalogue.model;
  const inTree = new Set(tree.map((feature) => feature.name));
  const members = grouped(
    variables.filter((name) => !inTree.has(name)),
    (name) => catalogue.values.get(name)?.[0] ?? catalogue.entry("options", name).category,
  );
  // An object would put names such as `2024` first, so those take their place from the variables.
  const listed = Object.keys(catalogue.model.catalogue?.categories ?? {});
  const isOrdered =
    listed.length >= Object.keys(choices).length && !listed.some((it) => /^\d+$/.test(it));
  return [...new Set([...(isOrdered ? listed : []), ...members.keys()])]
    .filter((name) => name !== undefined && members.has(name))
    .flatMap((name) => {
      const [entry, label] = [catalogue.entry("categories", name), catalogue.categoryLabel(name)];
      const own = members.get(name).map(sectionOf(catalogue)).find(Boolean);
      return { section: own, ...entry, label, children: members.get(name).map(node) };
    });
}

function branches(tree, node) {
  if (!tree.length) return [];
  const nodes = new Map();
  for (const feature of tree) {
    const { name, parent } = feature;
    if (feature.hidden && parent !== null) {
      nodes.set(name, nodes.get(parent)); // its children move up
      continue;
    }
    nodes.set(name, { ...node(name), rule: rule(feature), group: feature.group });
    nodes.get(parent)?.children.push(nodes.get(name));
  }
  const { label, children } = nodes.get(tree[0].name);
  const mandatory = new Set(tree.filter((f) => f.kind === "mandatory").map((f) => f.name));
  const loose = children.filter((child) => !child.children.length);
  const inner = children.filter((child) => child.children.length);
  return [
    ...(loose.length ? [{ label, children: loose }] : []),
    // What every product has needs no button: its name is the heading.
    ...inner.map((it) => ({
      label: it.label,
      children: mandatory.has(it.variable) ? it.children : [it],
    })),
  ];
}
