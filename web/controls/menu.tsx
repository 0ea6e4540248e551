import { useRef, useState } from "preact/hooks";
import { Icon } from "./icon.tsx";

export interface MenuItem {
  label: string;
  detail?: string;
  choose(): void;
}

const STEPS: Record<string, number> = { ArrowDown: 1, ArrowUp: -1 };

/** The browser's popover brings closing by Escape and by a click outside. */
export function Menu({ label, items, disabled }: { label: string; items: MenuItem[]; disabled?: boolean }) {
  const list = useRef<HTMLDivElement>(null);
  const [isOpen, setOpen] = useState(false);
  const buttons = () => [...(list.current?.querySelectorAll("button") ?? [])];
  const place = (anchor: HTMLElement) => {
    const { top, bottom, left, right } = anchor.getBoundingClientRect();
    const [opensUp, opensLeft] = [top > innerHeight / 2, left > innerWidth / 2];
    Object.assign(list.current?.style ?? {}, {
      top: opensUp ? "auto" : `${bottom + 4}px`,
      bottom: opensUp ? `${innerHeight - top + 4}px` : "auto",
      left: opensLeft ? "auto" : `${left}px`,
      right: opensLeft ? `${innerWidth - right}px` : "auto",
      maxWidth: `${Math.min(460, (opensLeft ? right : innerWidth - left) - 8)}px`,
    });
  };
  const onKeyDown = (event: KeyboardEvent) => {
    if (!(event.key in STEPS)) return;
    event.preventDefault();
    const all = buttons();
    all.at((all.indexOf(event.target as HTMLButtonElement) + STEPS[event.key]) % all.length)?.focus();
  };
  const onToggle = ({ newState }: ToggleEvent) => {
    setOpen(newState === "open");
    if (newState === "open") buttons()[0]?.focus();
  };
  const id = `menu-${label}`;
  return (
    <>
      <button
        type="button"
        class="quiet"
        popovertarget={id}
        aria-haspopup="menu"
        aria-expanded={isOpen}
        disabled={disabled || items.length === 0}
        onClick={({ currentTarget }) => place(currentTarget)}
      >
        {label}
        <Icon name="down" />
      </button>
      <div
        ref={list}
        id={id}
        class="menu"
        role="menu"
        aria-label={label}
        popover="auto"
        onKeyDown={onKeyDown}
        onToggle={onToggle}
      >
        {items.map(({ label, detail, choose }, at) => (
          <button
            key={at}
            type="button"
            role="menuitem"
            popovertarget={id}
            popovertargetaction="hide"
            onClick={() => choose()}
          >
            <span>{label}</span>
            {detail && <small>{detail}</small>}
          </button>
        ))}
      </div>
    </>
  );
}
