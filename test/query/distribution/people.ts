import { FINELY_DIVIDED, storeWith, type TestStoreOptions } from "../test-store.ts";

export const PEOPLE = 60;

function person(at: number) {
  return `:p${at} a :Person; :age ${20 + (at % 17)}; :name "name ${at % 25}"; :knows :p${(at * 7 + 3) % PEOPLE};
    :town :t${at % 4}; :savings ${10n ** 30n + BigInt(at)}; :height ${150 + at}.25
    ${at % 3 === 0 ? `; :nickname "name ${at}"` : ""} ${at % 5 === 0 ? `; :mixed ${at}, "text ${at}", :p${at}` : ""};
    geo:hasGeometry :g${at} . :g${at} geo:asWKT "POINT(${at % 8} ${at >> 3})"^^geo:wktLiteral .`;
}

const town = (at: number) => `:t${at} :label "town ${at}"; geo:hasGeometry :area${at} .
  :area${at} geo:asWKT "POLYGON((${at} -1, ${at + 2.5} -1, ${at + 2.5} 9, ${at} 9, ${at} -1))"^^geo:wktLiteral .`;

export const GEO = `PREFIX geo: <http://www.opengis.net/ont/geosparql#>
  PREFIX geof: <http://www.opengis.net/def/function/geosparql/>`;

/** A small store of many partitions. */
export function storeOfPeople(options?: TestStoreOptions) {
  const data = [GEO, ...Array.from({ length: PEOPLE }, (_, at) => person(at)), ...[0, 1, 2, 3].map(town)];
  return storeWith(data.join("\n"), { ...FINELY_DIVIDED, ...options });
}
