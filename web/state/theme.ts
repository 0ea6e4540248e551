import { computed, effect, signal } from "@preact/signals";
import { recall, remember } from "./remembering.ts";

const darkSystem = matchMedia("(prefers-color-scheme: dark)");
const isSystemDark = signal(darkSystem.matches);
darkSystem.addEventListener("change", ({ matches }) => (isSystemDark.value = matches));
const chosen = signal(recall("theme"));

export const theme = computed(() => ((chosen.value ? chosen.value === "dark" : isSystemDark.value) ? "dark" : "light"));

effect(() => {
  document.documentElement.style.colorScheme = theme.value;
});

export function switchTheme(): void {
  chosen.value = theme.value === "dark" ? "light" : "dark";
  remember("theme", chosen.value);
}
