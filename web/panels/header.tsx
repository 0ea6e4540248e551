import { useRef, useState } from "preact/hooks";
import { IconButton } from "../controls/icon.tsx";
import logo from "../logo.svg";
import { counted } from "../results/wording.ts";
import { overview } from "../state/catalogue.ts";
import { announce, report } from "../state/notices.ts";
import { openMapFile, saveMap, shareUrl } from "../state/sharing.ts";
import { switchTheme, theme } from "../state/theme.ts";
import { page } from "../state/workspace.ts";

const PAGES = [
  ["workbench", "Workbench"],
  ["dataset", "Dataset"],
] as const;

export function Header() {
  const { triples, geometries } = overview.value;
  return (
    <header>
      <h1>
        <img src={logo} alt="" width="24" height="24" />
        <span class="optional">Periplus</span>
      </h1>
      <nav class="tabs">
        {PAGES.map(([key, name]) => (
          <button key={key} type="button" aria-current={page.value === key} onClick={() => (page.value = key)}>
            {name}
          </button>
        ))}
      </nav>
      <span class="gap" />
      <span class="totals optional">
        {counted(triples, "triple")} · {counted(geometries, "geometry", "geometries")}
      </span>
      <OpenButton />
      <IconButton icon="download" label="Save the map" text="Save" onClick={saveMap} />
      <ShareButton />
      <IconButton icon="theme" label="Dark theme" pressed={theme.value === "dark"} onClick={switchTheme} />
    </header>
  );
}

function OpenButton() {
  const input = useRef<HTMLInputElement>(null);
  const open = async (field: HTMLInputElement) => {
    if (field.files?.[0]) await openMapFile(field.files[0]).catch(report);
    field.value = "";
  };
  return (
    <>
      <IconButton icon="folder" label="Open a map" text="Open" onClick={() => input.current?.click()} />
      <input ref={input} type="file" accept=".json" hidden onChange={({ currentTarget }) => open(currentTarget)} />
    </>
  );
}

function ShareButton() {
  const dialog = useRef<HTMLDialogElement>(null);
  const [url, setUrl] = useState("");
  const share = async () => {
    setUrl(await shareUrl());
    dialog.current?.showModal();
  };
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(url);
      dialog.current?.close();
      announce("The link is copied.");
    } catch {
      // A page on plain HTTP has no clipboard, unless it is local.
      dialog.current?.querySelector("input")?.select();
    }
  };
  return (
    <>
      <IconButton icon="link" label="Share the map" text="Share" onClick={share} />
      <dialog ref={dialog} aria-label="Share this map">
        <h2>Share this map</h2>
        <p>
          The link holds the layers' queries and colours, the view and the period. Whoever opens it runs the queries
          anew.
        </p>
        <input readOnly value={url} aria-label="Link" onFocus={({ currentTarget }) => currentTarget.select()} />
        <div class="bar">
          <span class="gap" />
          <button type="button" onClick={() => dialog.current?.close()}>
            Close
          </button>
          <button type="button" class="primary" onClick={copy}>
            Copy
          </button>
        </div>
      </dialog>
    </>
  );
}
