import { afterAll, beforeAll, describe, vi } from "vitest";

beforeAll(() => void vi.stubEnv("PERIPLUS_TEST_LAYOUT", "property"));
afterAll(() => void vi.unstubAllEnvs());

describe("with property tables", () => import("./sparql-query.test.ts"));
