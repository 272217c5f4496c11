"""The Helm chart on a real API server, and the program as the chart's containers would start it."""

import base64
import json
import re
import subprocess
import time
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path

import pytest
from cluster import api_server
from experiments.databases import postgres
from experiments.product import PROGRAM, Service, free_port

ROOT = Path(__file__).parents[2]
CHART = ROOT / "deploy/shopwright"
IMAGE = {"image": {"repository": "registry.example/shopwright"}}
KEYS = {"api-keys": "the-planners-key-0001", "viewer-keys": "a-viewers-key-0002", "metrics-key": "a-viewers-key-0002"}
ALL_OPTIONS = {
    "autoscaling": {"enabled": True},
    "ingress": {"enabled": True, "host": "planning.example", "className": "traefik", "tlsSecretName": "tls"},
    "networkPolicy": {"enabled": True, "scrapers": [{"namespaceSelector": {"matchLabels": {"team": "monitoring"}}}]},
    "monitoring": {"enabled": True, "labels": {"release": "prometheus"}},
}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with api_server(tmp_path_factory.mktemp("cluster")) as cluster:
        for kind in ["ScaledObject", "TriggerAuthentication"]:
            cluster.define("keda.sh", "v1alpha1", kind)
        for kind in ["PodMonitor", "PrometheusRule"]:
            cluster.define("monitoring.coreos.com", "v1", kind)
        yield cluster


def install(cluster, namespace, values, secret):
    """Into a new namespace that takes only pods of the strictest security standard."""
    labels = {f"pod-security.kubernetes.io/{mode}": "restricted" for mode in ["enforce", "warn"]}
    cluster.create("Namespace", namespace, metadata={"labels": labels})
    cluster.create("Secret", "shopwright", f"--namespace={namespace}", stringData=secret)
    cluster.call("helm", "install", "shopwright", CHART, f"--namespace={namespace}", "--values=-", given=IMAGE | values)


class Container:
    """A deployment's container as the API server has stored it, with the secrets filled in as a kubelet would."""

    def __init__(self, cluster, namespace, name):
        self.pod = cluster.get(namespace, "deployment", f"shopwright-{name}")["spec"]["template"]["spec"]
        [self.spec] = self.pod["containers"]
        self.environment = {}
        for variable in self.spec["env"]:
            if "value" in variable:
                self.environment[variable["name"]] = variable["value"]
                continue
            source = variable["valueFrom"]["secretKeyRef"]
            entries = cluster.get(namespace, "secret", source["name"])["data"]
            if source["key"] in entries or not source.get("optional"):
                self.environment[variable["name"]] = base64.b64decode(entries[source["key"]]).decode()

    def call(self, path, body=None, key=KEYS["api-keys"]):
        with closing(HTTPConnection("127.0.0.1", self.spec["ports"][0]["containerPort"], timeout=90)) as connection:
            headers = {"authorization": f"Bearer {key}"} if key else {}
            connection.request("GET" if body is None else "POST", path, body and json.dumps(body), headers)
            reply = connection.getresponse()
            return reply.status, reply.read().decode()

    def probe(self, kind):
        with suppress(ConnectionError):
            return self.call(self.spec[f"{kind}Probe"]["httpGet"]["path"], key=None)[0] == 200

    @contextmanager
    def running(self, folder):
        with subprocess.Popen([PROGRAM, *self.spec["args"]], env=self.environment, cwd=folder) as process:
            try:
                while not self.probe("startup"):
                    assert process.poll() is None
                    time.sleep(0.05)
                assert self.probe("liveness") and self.probe("readiness")
                yield self
            finally:
                process.terminate()
            assert process.wait(self.pod["terminationGracePeriodSeconds"]) == 0


def alerts_that_prometheus_loads(alerts, folder):
    (folder / "alerts.json").write_text(alerts)
    (folder / "prometheus.yml").write_text("rule_files: [alerts.json]")
    port = free_port()
    with subprocess.Popen(["prometheus", f"--web.listen-address=127.0.0.1:{port}"], cwd=folder) as process:
        try:
            while process.poll() is None:
                with suppress(ConnectionError, RuntimeError):
                    return Service(port, process.pid).call("/api/v1/rules")["data"]["groups"][0]["rules"]
                time.sleep(0.05)
        finally:
            process.kill()
    return []


@pytest.mark.parametrize("values", [{}, ALL_OPTIONS])
def test_the_chart_passes_its_linter(cluster, values):
    cluster.call("helm", "lint", "--strict", "--kube-version=1.30.0", CHART, "--values=-", given=IMAGE | values)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"image": {"repository": ""}}, "Set image.repository"),
        ({"worker": {"replica": 3}}, "'replica' not allowed"),
        ({"api": {"retention": "soon"}}, "/api/retention"),
        ({"ingress": {"enabled": True}}, "Set ingress.host"),
        ({"autoscaling": {"enabled": True, "minReplicas": 9}}, "minReplicas is above"),
        # Twice two of the API with 10 each, and eleven workers with 5 each.
        ({"worker": {"replicas": 10}}, "may open 95 connections"),
        ({"autoscaling": {"enabled": True, "maxReplicas": 9}}, "Lower autoscaling.maxReplicas"),
    ],
)
def test_wrong_values_are_refused(cluster, values, words):
    done = cluster.run("helm", "template", CHART, "--values=-", given=IMAGE | values)
    assert done.returncode and words in done.stderr, done.stderr


def test_the_defaults_make_pods_that_a_restricted_namespace_takes(cluster):
    install(cluster, "plain", {}, KEYS | {"database-url": "postgres://127.0.0.1/unused"})
    pods = {}
    for deployment in cluster.get("plain", "deployments")["items"]:
        name, pod = deployment["metadata"]["name"], deployment["spec"]["template"]
        cluster.create("Pod", name, "--namespace=plain", **pod)
        assert pod["spec"]["containers"][0]["securityContext"]["readOnlyRootFilesystem"]
        pods[name] = pod["metadata"]["labels"]

    def selected(selector):
        return [name for name, labels in pods.items() if selector.items() <= labels.items()]

    assert selected(cluster.get("plain", "service", "shopwright")["spec"]["selector"]) == ["shopwright-api"]
    budgets = cluster.get("plain", "poddisruptionbudgets")["items"]
    assert [selected(budget["spec"]["selector"]["matchLabels"]) for budget in budgets] == [[name] for name in pods]
    # Nine workers need exactly the 90 connections that are allowed.
    cluster.call("helm", "upgrade", "shopwright", CHART, "-n", "plain", "--reuse-values", "--set=worker.replicas=9")


def test_the_containers_finish_a_run_and_hand_one_back_as_the_autoscaler_sees_it(cluster, tmp_path):
    api = {
        "port": free_port(),
        "retention": "30d",
        "maxQueued": 2_000_000,
        "corsOrigins": ["https://mes.example"],
        "webhookHosts": ["127.0.0.1:9"],
        "extraEnv": [{"name": "RUST_LOG", "value": "error"}],
    }
    values = ALL_OPTIONS | {"listenAddress": "127.0.0.1", "api": api, "worker": {"port": free_port()}}
    request = json.loads((ROOT / "examples/delivery-promises.json").read_text())
    with postgres() as (url, sql):
        secret = KEYS | {"database-url": url, "webhook-secrets": "whsec_" + base64.b64encode(bytes(32)).decode()}
        install(cluster, "full", values, secret)
        [trigger] = cluster.get("full", "scaledobject", "shopwright-worker")["spec"]["triggers"]

        def unfinished():
            return int(sql(trigger["metadata"]["query"]))

        def state(run, wait=0):
            return json.loads(api.call(f"/v1/runs/{run}?wait={wait}")[1])

        with Container(cluster, "full", "api").running(tmp_path) as api:
            assert api.call("/v1/runs", key=None)[0] == 401
            assert unfinished() == 0
            short, long = (
                json.loads(api.call("/v1/runs", request | {"stop": {"seconds": seconds}})[1])["id"]
                for seconds in [0.5, 600]
            )
            assert unfinished() == 2
            with Container(cluster, "full", "worker").running(tmp_path) as worker:
                assert state(short, wait=60)["status"] == "succeeded"
                assert (state(long)["status"], unfinished()) == ("running", 1)
                assert worker.call("/metrics", key=KEYS["metrics-key"])[0] == 200
            assert (state(long)["status"], state(long)["attempt"]) == ("queued", 0)
            metrics = api.call("/metrics", key=KEYS["metrics-key"])[1]
    assert list(tmp_path.iterdir()) == [], "the root file system is read-only"

    alerts = json.dumps(cluster.get("full", "prometheusrule", "shopwright")["spec"])
    assert all(f"\n{name}" in metrics for name in re.findall(r"shopwright_\w+", alerts))
    assert len(alerts_that_prometheus_loads(alerts, tmp_path)) == alerts.count('"alert"') > 0
