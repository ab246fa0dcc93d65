/** Wraps `make` so that it runs again only when an argument is no longer the same object or value. */
export function remember<Arguments extends unknown[], Answer>(
  make: (...given: Arguments) => Answer,
): (...given: Arguments) => Answer {
  let last: { given: Arguments; answer: Answer } | undefined;
  return (...given) => {
    if (!last?.given.every((before, i) => before === given[i])) last = { given, answer: make(...given) };
    return last.answer;
  };
}
