// Loaded ahead of a measured process, to report what it used as it ends.
process.on('exit', () => {
  if (!process.getBuiltinModule('node:worker_threads').isMainThread) return;
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const usage = { cpu: (userCPUTime + systemCPUTime) / 1e6, mebibytes: maxRSS / 1024 };
  process.getBuiltinModule('node:fs').writeSync(3, JSON.stringify(usage));
});
