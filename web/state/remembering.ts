// A browser may refuse storage, or have none left. The workbench then only forgets.
type Place = "localStorage" | "sessionStorage";

export function recall(key: string, place: Place = "localStorage"): unknown {
  try {
    return JSON.parse(window[place].getItem(`periplus.${key}`) ?? "null") ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember(key: string, value: unknown, place: Place = "localStorage"): boolean {
  try {
    window[place].setItem(`periplus.${key}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
