"""Tell the page's scripts when a control changes. They ask the server for what they need, as plain requests."""

from dash import ALL, ClientsideFunction, Dash, Input


def register(app: Dash) -> None:
    def on(name: str, *inputs: Input, initial: bool = False) -> None:
        app.clientside_callback(ClientsideFunction("momentscope", name), *inputs, prevent_initial_call=not initial)

    def every(kind: str, prop: str = "value") -> Input:
        return Input({"type": kind, "key": ALL}, prop)

    on("start", Input("manifest", "data"), initial=True)
    on("navigated", Input("tab-menu", "value"), every("view"), every("section"))
    on("settingChanged", every("setting"), every("flag", "checked"))
    on("dataChanged", every("data"), Input("sample", "value"))
    on("readingChosen", every("weights"))
    on("rangeSelected", every("range-chart", "relayoutData"))
    on("windowPicked", every("window-chart", "clickData"))
    on("rowsSelected", every("grid", "selectedRows"))
    on("pointsPicked", every("pick-chart", "clickData"), every("pick-chart", "selectedData"))
    on("playerMoved", every("player"))
    on("menuToggled", Input("burger", "opened"))
