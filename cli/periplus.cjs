#!/usr/bin/env node
// Each running query holds one of libuv's threads, of which there are four unless this is set before their first use.
// Only CommonJS runs early enough: Node reads an ES module with those very threads.
process.env.UV_THREADPOOL_SIZE ??= "64";
import("./main.js");
