// https://www.w3.org/TR/sparql11-query/#func-date-time , and XPath's arithmetic on times and durations.
import { factory, Kind, XSD } from "../../../rdf/index.ts";
import { and, type Branch, cases, FALSE, list, NULL, type Sql, sql, toSql, when } from "../../../storage/index.ts";
import { DIFF_DATE_TIME } from "../../time-gaps.ts";
import { constantLiteral, DECIMAL, numberTerm, plainTerm, smallInteger, stringTerm } from "../literals.ts";
import type { Scope } from "../scope.ts";
import { fieldIf, hasKind, isNull, isPresent, kinds, type Term, TIMES, UNBOUND } from "../term.ts";
import { choose } from "../term-merging.ts";
import { DURATIONS } from "./built-ins.ts";
import type { FunctionTable } from "./signature.ts";

const DATE_TIME = kinds(Kind.dateTime);

/** The time on the clock of the literal's own zone. */
function localTime(term: Term, set = TIMES): Sql {
  const time = fieldIf(term, set, term.time, TIMES);
  return isNull(time) ? NULL : sql`TRY(${time} + to_minutes(zone_minutes(${term.lex ?? NULL})))`;
}

function part(extract: (time: Sql) => Sql, set = TIMES) {
  return (_: Scope, term: Term) => (term.kinds & set ? smallInteger(extract(localTime(term, set))) : UNBOUND);
}

function zoneOf(term: Term): Sql {
  return term.kinds & TIMES ? sql`zone_of(${fieldIf(term, TIMES, term.lex)})` : NULL;
}

function dayTimeDuration(micros: Sql): Term {
  return plainTerm(Kind.other, XSD.dayTimeDuration, sql`duration_text(${micros})`);
}

/** A struct of `months` and `micros`, or NULL for what is no duration. */
function durationOf(term: Term): Sql {
  const { type = NULL } = term;
  const isDuration =
    type.kind === "value" ? toSql(DURATIONS.includes(String(type.value))) : sql`${type} IN (${list(DURATIONS)})`;
  const lex = when(term.kinds & kinds(Kind.other) ? isDuration : FALSE, term.lex ?? NULL);
  return isNull(lex) ? NULL : sql`duration_parts(${lex})`;
}

/** For arithmetic, which uses a duration many times. */
function durationColumn(scope: Scope, term: Term): Sql {
  const duration = durationOf(term);
  return isNull(duration) ? NULL : (scope.inColumns({ ...UNBOUND, value: duration }).value ?? NULL);
}

/** Durations with months have no order against those with days, as a month has no fixed length. */
export function compareDurations(operator: Sql, a: Term, b: Term, unordered: Sql): Branch[] {
  const [x, y] = [durationOf(a), durationOf(b)];
  if (isNull(x) || isNull(y)) return [];
  const on = (field: Sql) => sql`${x}.${field} ${operator} ${y}.${field}`;
  const result = cases(
    [
      [sql`${x}.months = ${y}.months`, on(sql`micros`)],
      [sql`${x}.micros = ${y}.micros`, on(sql`months`)],
    ],
    unordered,
  );
  return [[and(isPresent(x), isPresent(y)), result]];
}

/** The result keeps the time's zone, and its kind. */
function shifted(scope: Scope, time: Term, duration: Sql, sign: number): Term {
  if (!(time.kinds & TIMES) || isNull(duration)) return UNBOUND;
  const moved = sql`TRY(${localTime(time)} + to_months(${sign} * ${duration}.months) + to_microseconds(${sign} * ${duration}.micros))`;
  const local = scope.inColumns({ ...UNBOUND, time: moved }).time ?? NULL;
  const result = (kind: Kind, type: string, clock: Sql, text: Sql): [Sql, Term] => [
    hasKind(time, kinds(kind)),
    {
      ...plainTerm(kind, type, sql`${text} || ${zoneOf(time)}`),
      time: sql`${clock} - to_minutes(zone_minutes(${time.lex ?? NULL}))`,
    },
  ];
  return choose([
    result(Kind.dateTime, XSD.dateTime, local, sql`date_time_text(${local})`),
    result(Kind.date, XSD.date, sql`date_trunc('day', ${local})::TIMESTAMP`, sql`date_text(${local})`),
  ]);
}

function summed(a: Sql, b: Sql, sign: number): Term {
  if (isNull(a) || isNull(b)) return UNBOUND;
  return dayTimeDuration(when(sql`${a}.months = 0 AND ${b}.months = 0`, sql`TRY(${a}.micros + ${sign} * ${b}.micros)`));
}

export function addTimes(scope: Scope, a: Term, b: Term): Term {
  const [x, y] = [a, b].map((term) => durationColumn(scope, term));
  return choose([
    [hasKind(a, TIMES), shifted(scope, a, y, 1)],
    [hasKind(b, TIMES), shifted(scope, b, x, 1)],
    [toSql(true), summed(x, y, 1)],
  ]);
}

function microsBetween(a: Term, b: Term): Sql {
  return a.time && b.time ? sql`TRY(epoch_us(${a.time}) - epoch_us(${b.time}))` : NULL;
}

export function subtractTimes(scope: Scope, a: Term, b: Term): Term {
  const [x, y] = [a, b].map((term) => durationColumn(scope, term));
  const bothTimes = and(hasKind(a, TIMES), hasKind(b, TIMES));
  return choose([
    [bothTimes, dayTimeDuration(microsBetween(a, b))],
    [hasKind(a, TIMES), shifted(scope, a, y, -1)],
    [toSql(true), summed(x, y, -1)],
  ]);
}

export function absoluteDuration(term: Term): Term {
  const duration = durationOf(term);
  return isNull(duration) ? UNBOUND : dayTimeDuration(when(sql`${duration}.months = 0`, sql`abs(${duration}.micros)`));
}

export const TIME_FUNCTIONS: FunctionTable = {
  now: ({ context }) => constantLiteral(factory.literal(context.now.toISOString(), factory.namedNode(XSD.dateTime))),
  year: part((time) => sql`year(${time})`),
  month: part((time) => sql`month(${time})`),
  day: part((time) => sql`day(${time})`),
  hours: part((time) => sql`hour(${time})`, DATE_TIME),
  minutes: part((time) => sql`minute(${time})`, DATE_TIME),
  seconds: (_, term) =>
    term.kinds & DATE_TIME
      ? numberTerm(
          Kind.decimal,
          sql`(microsecond(${localTime(term, DATE_TIME)})::DECIMAL(9, 0) * 0.000001)::${DECIMAL}`,
        )
      : UNBOUND,
  tz: (_, term) => stringTerm(zoneOf(term)),
  timezone: (_, term) =>
    term.kinds & TIMES
      ? dayTimeDuration(when(sql`${zoneOf(term)} <> ''`, sql`zone_minutes(${term.lex ?? NULL})::BIGINT * 60000000`))
      : UNBOUND,
  [DIFF_DATE_TIME]: (_, a, b) => (a.time && b.time ? smallInteger(sql`(${microsBetween(a, b)} // 1000)`) : UNBOUND),
};
