// Tells the page that frames this one of each product.

export function tellHost(allowed, product) {
  if (parent === window) return;
  const seen =
    location.ancestorOrigins?.[0] ?? (document.referrer && new URL(document.referrer).origin);
  const isAllowed = allowed.includes("*") || [location.origin, ...allowed].includes(seen);
  const isSure = seen && seen !== "null" && isAllowed && location.ancestorOrigins;
  // The browser delivers a message only if the host has the origin that it is addressed to.
  const origins = isSure ? [seen] : [location.origin, ...allowed, isAllowed && seen];
  for (const origin of new Set(origins.filter((origin) => /^\w[\w+.-]*:\/\//.test(origin)))) {
    parent.postMessage({ type: "portfolio:product", product, link: location.href }, origin);
  }
}
