// Work that repeats.
//
//   every(250, draw, signal)           until the signal aborts
//   const reload = coalesced(load)     one load at a time, and one more if asked meanwhile

export function every(periodMs, action, signal) {
  const timer = setInterval(() => (signal?.aborted ? clearInterval(timer) : action()), periodMs);
}

export function coalesced(load) {
  let running = null;
  let outdated = false;
  async function catchUp() {
    try {
      while (outdated) {
        outdated = false;
        await load();
      }
    } finally {
      running = null;
    }
  }
  return () => {
    outdated = true;
    return (running ??= Promise.resolve().then(catchUp));
  };
}
