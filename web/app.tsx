import { Splitter } from "./controls/splitter.tsx";
import { DatasetPage } from "./dataset/dataset-page.tsx";
import { QueryPanel } from "./editor/query-panel.tsx";
import { MapPanel } from "./map/map-panel.tsx";
import { Dock } from "./panels/dock.tsx";
import { Header } from "./panels/header.tsx";
import { LayerList } from "./panels/layer-list.tsx";
import { Timeline } from "./panels/timeline.tsx";
import { notice } from "./state/notices.ts";
import { page } from "./state/workspace.ts";

export function App() {
  return (
    <>
      <Header />
      <main class="workbench" hidden={page.value !== "workbench"}>
        <div class="side">
          <QueryPanel />
          <LayerList />
        </div>
        <Splitter label="Width of the editor" property="--side-width" edge="left" initial={470} />
        <div class="stage">
          <MapPanel />
          <Timeline />
          <Splitter label="Height of the results" property="--dock-height" edge="bottom" initial={230} />
          <Dock />
        </div>
      </main>
      {page.value === "dataset" && <DatasetPage />}
      <Notice />
    </>
  );
}

function Notice() {
  const { text, isFault } = notice.value ?? {};
  return <div role="status">{text && <p class={isFault ? "notice fault" : "notice"}>{text}</p>}</div>;
}
