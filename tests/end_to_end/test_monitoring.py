"""The files in monitoring/, with a real Prometheus."""

import json
import math
import re
import shutil
import subprocess
import time
from pathlib import Path
from urllib.parse import urlencode

import pytest
import yaml

from tests.support.free_ports import free_pair, free_port
from tests.support.live import eventually, fetch, meanwhile
from tests.support.needs import need_programs

MONITORING = Path(__file__).parents[2] / "monitoring"


@pytest.fixture(autouse=True)
def _installed():
    need_programs("prometheus", "prometheus", "promtool")


@pytest.fixture
def query(live):
    """The shipped config, but for the port and a quicker pace."""
    live.merge()
    config, port = live.folder / "prometheus.yml", free_port()
    shipped = (MONITORING / config.name).read_text()
    config.write_text(shipped.replace("9863", str(live.http_port)).replace(": 5s", ": 250ms"))
    shutil.copy(MONITORING / "alerts.yml", live.folder)
    flags = [f"--config.file={config}", f"--storage.tsdb.path={live.folder / 'data'}"]

    def ask(expression):
        status, text = fetch(port, "/api/v1/query?" + urlencode({"query": expression}))
        assert status in (0, 200, 503), text
        found = json.loads(text)["data"]["result"] if status == 200 else []
        return [series["metric"] for series in found if math.isfinite(float(series["value"][1]))]

    with subprocess.Popen(["prometheus", *flags, f"--web.listen-address=127.0.0.1:{port}"]) as run:
        yield ask
        run.kill()


def promtool(*arguments, text=None):
    result = subprocess.run(["promtool", *arguments], input=text, text=True, capture_output=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_promtool_passes_the_metrics_and_the_files(live):
    live.merge(more="scenes: {one: []}", start=False)
    session = f"net: {{network: Box, listen: {free_pair()}}}"
    live.start(live.text.replace("inputs: {", f"inputs: {{{session}, "))
    live.metric("build_info")
    metrics = live.get("/metrics")[1]
    promtool("check", "metrics", text=metrics)
    promtool("check", "config", MONITORING / "prometheus.yml")
    promtool("test", "rules", MONITORING / "alerts.test.yml")
    (group,) = yaml.safe_load((MONITORING / "alerts.yml").read_text())["groups"]
    for rule in group["rules"]:
        assert f"alertname: {rule['alert']}\n" in (MONITORING / "alerts.test.yml").read_text()
        assert f"`{rule['alert']}`" in (MONITORING.parent / "docs/reference/metrics.md").read_text()
        assert all(f"\n{name}{{" in metrics for name in re.findall(r"mergebox_\w+", rule["expr"]))


def test_every_query_of_the_dashboard_has_data_and_the_alerts_fire(live, query):
    def play():
        live.a("F8 90 3C 64 80 3C 00")
        for name in ("out", "spare"):
            live.cables[name].read(0)
        time.sleep(0.02)

    panels = json.loads((MONITORING / "dashboard.json").read_text())["panels"]
    with meanwhile(play):
        (box,) = eventually(lambda: query('up{job="mergebox"} == 1'), "the first scrape")
        for target in (target for panel in panels for target in panel["targets"]):
            asked = target["expr"].replace("$instance", box["instance"])
            asked = asked.replace("$__rate_interval", "1m")
            found = eventually(lambda asked=asked: query(asked), f"data for {asked}")
            assert set(re.findall(r"{{(\w+)}}", target["legendFormat"])) <= found[0].keys()
    live.cables["b"].unplug()
    for alert in ("MergeboxClockLost", "MergeboxPortDown"):
        eventually(lambda alert=alert: query(f'ALERTS{{alertname="{alert}"}}'), alert)
    assert not query('ALERTS{alertname=~"MergeboxDown|MergeboxDrops"}')
    live.stop()
    eventually(lambda: query('ALERTS{alertname="MergeboxDown"}'), "MergeboxDown")
