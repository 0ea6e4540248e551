import { sql } from "../../storage/index.ts";

/**
 * The XSD operations that DuckDB lacks, which every database that runs translated queries must have.
 *
 * Decimals have 18 digits after the point. DuckDB would multiply them into 36 and divide them as doubles, so both are
 * done in parts on the integers that they are scaled to. `list_transform` over one item is how a macro names a value.
 */
export const SQL_MACROS = sql`
  CREATE MACRO foreign_id(text) AS -1 - (md5_number(text) >> 1)::HUGEINT;

  CREATE MACRO decimal_text(x) AS rtrim(rtrim(x::DECIMAL(38, 18)::VARCHAR, '0'), '.');

  CREATE MACRO decimal_parts(lex) AS
    regexp_extract(lex::VARCHAR, '^([+-]?)0*(\\d*)\\.?(\\d*?)0*$', ['sign', 'whole', 'fraction']);

  CREATE MACRO canonical_decimal(lex) AS list_transform([decimal_parts(lex)], lambda d:
    if(d.sign = '-' AND d.whole || d.fraction <> '', '-', '') || if(d.whole = '', '0', d.whole)
    || if(d.fraction = '', '', '.') || d.fraction)[1];

  CREATE MACRO decimal_size(lex) AS list_transform([decimal_parts(lex)], lambda d: {
    sign: CASE WHEN d.whole || d.fraction = '' THEN 0 WHEN d.sign = '-' THEN -1 ELSE 1 END,
    digits: printf('%010d', length(d.whole)) || d.whole || d.fraction
  })[1];

  CREATE MACRO decimal_order(x, y) AS list_transform([{a: decimal_size(x), b: decimal_size(y)}], lambda n:
    if(n.a.sign = n.b.sign, n.a.sign, 0) * ((n.a.digits > n.b.digits)::INTEGER - (n.a.digits < n.b.digits)::INTEGER)
    + sign(n.a.sign - n.b.sign))[1];

  CREATE MACRO float_text(x) AS
    replace(replace(regexp_replace(x::VARCHAR, '\\.0$', ''), 'inf', 'INF'), '-nan', 'nan').replace('nan', 'NaN');

  CREATE MACRO float_string(x) AS list_transform([{
    sign: if(x < 0, '-', ''),
    digits: trim(regexp_replace(x::VARCHAR, '[-.]|e.*', '', 'g'), '0'),
    power: coalesce(TRY_CAST(split_part(x::VARCHAR, 'e', 2) AS INTEGER), instr(abs(x)::VARCHAR, '.') - 2)
  }], lambda f: CASE
    WHEN x = 0 OR NOT isfinite(x) OR (f.power >= 0 AND f.power < 6) THEN float_text(x)
    WHEN f.power BETWEEN -6 AND -1 THEN f.sign || '0.' || repeat('0', -f.power - 1) || f.digits
    ELSE f.sign || f.digits[1] || '.' || if(length(f.digits) > 1, f.digits[2:], '0') || 'E' || f.power
  END)[1];

  CREATE MACRO nearest_double(x) AS x::VARCHAR::DOUBLE;

  CREATE MACRO to_float(x) AS coalesce(TRY_CAST(x AS FLOAT), sign(x)::FLOAT * 'inf'::FLOAT);

  CREATE MACRO scaled(x) AS replace(x::DECIMAL(38, 18)::VARCHAR, '.', '')::HUGEINT;

  CREATE MACRO unscaled(x) AS list_transform([x], lambda n:
    TRY_CAST(if(n < 0, '-', '') || abs(n // 1000000000000000000) || '.' ||
      lpad(abs(n % 1000000000000000000)::VARCHAR, 18, '0') AS DECIMAL(38, 18)))[1];

  CREATE MACRO decimal_times(x, y) AS unscaled(list_transform([{a: scaled(x), b: scaled(y)}], lambda n: TRY(
    n.a // 1000000000000000000 * n.b
    + n.a % 1000000000000000000 * (n.b // 1000000000000000000)
    + n.a % 1000000000000000000 * (n.b % 1000000000000000000) // 1000000000000000000))[1]);

  CREATE MACRO decimal_divided(x, y) AS unscaled(list_transform([{a: scaled(x), b: scaled(y)}], lambda n: TRY(
    n.a // n.b * 1000000000000000000 + CASE
      WHEN abs(n.b) < 100000000000000000000000000000000 THEN
        n.a % n.b * 1000000 // n.b * 1000000000000
        + n.a % n.b * 1000000 % n.b * 1000000 // n.b * 1000000
        + n.a % n.b * 1000000 % n.b * 1000000 % n.b * 1000000 // n.b
      ELSE (n.a % n.b / n.b * 1e18)::HUGEINT
    END))[1]);

  CREATE MACRO zone_of(lex) AS regexp_extract(lex, '(Z|[+-]\\d\\d:\\d\\d)$');

  CREATE MACRO zone_minutes(lex) AS list_transform([zone_of(lex)], lambda z:
    if(length(z) < 6, 0, if(z[1] = '-', -1, 1) * (TRY_CAST(z[2:3] AS INTEGER) * 60 + TRY_CAST(z[5:6] AS INTEGER))))[1];

  CREATE MACRO date_text(t) AS
    if(year(t) < 0, '-', '') || printf('%04d-%02d-%02d', abs(year(t)), month(t), day(t));

  CREATE MACRO seconds_text(micros) AS rtrim(rtrim(printf('%d.%06d', micros // 1000000, micros % 1000000), '0'), '.');

  CREATE MACRO date_time_text(t) AS date_text(t) || printf('T%02d:%02d:', hour(t), minute(t))
    || if(second(t) < 10, '0', '') || seconds_text(microsecond(t));

  CREATE MACRO duration_text(micros) AS list_transform([{sign: micros, n: abs(micros)}], lambda d:
    if(d.sign < 0, '-P', 'P') || if(d.n < 86400000000, '', d.n // 86400000000 || 'D')
    || if(d.n > 0 AND d.n % 86400000000 = 0, '', 'T')
    || if(d.n // 3600000000 % 24 = 0, '', d.n // 3600000000 % 24 || 'H')
    || if(d.n // 60000000 % 60 = 0, '', d.n // 60000000 % 60 || 'M')
    || if(d.n > 0 AND d.n % 60000000 = 0, '', seconds_text(d.n % 60000000) || 'S'))[1];

  CREATE MACRO counted(digits) AS if(digits = '', 0, TRY_CAST(digits AS BIGINT));

  CREATE MACRO duration_parts(lex) AS list_transform([regexp_extract(
    if(regexp_matches(lex, '\\d[A-SU-Z]$'), lex, NULL),
    '^(-?)(P)(?:(\\d{1,5})Y)?(?:(\\d{1,8})M)?(?:(\\d{1,8})D)?(?:T(?:(\\d{1,9})H)?(?:(\\d{1,10})M)?(?:(\\d{1,12})(?:\\.(\\d+))?S)?)?$',
    ['sign', 'p', 'y', 'mo', 'd', 'h', 'mi', 's', 'f'])], lambda m: CASE WHEN m.p = 'P' THEN {
      months: (if(m.sign = '-', -1, 1) * (counted(m.y) * 12 + counted(m.mo)))::INTEGER,
      micros: TRY(if(m.sign = '-', -1, 1) * (counted(rpad(m.f, 6, '0'))
        + (((counted(m.d) * 24 + counted(m.h)) * 60 + counted(m.mi)) * 60 + counted(m.s)) * 1000000))
    } END)[1];`;
