"""A Kubernetes API server on loopback. It checks and stores objects, but has no node to run pods on."""

import json
import os
import secrets
import subprocess
import time
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from experiments.product import free_port


@dataclass
class Cluster:
    folder: Path

    def run(self, *command, given=None):
        """The tools get none of the user's settings, so they can reach no other cluster."""
        environment = {"PATH": os.environ["PATH"], "HOME": self.folder, "KUBECONFIG": self.folder / "kubeconfig"}
        text = None if given is None else json.dumps(given)
        return subprocess.run(command, input=text, env=environment, capture_output=True, text=True, check=False)

    def call(self, *command, given=None):
        done = self.run(*command, given=given)
        assert done.returncode == 0 and "Warning" not in done.stderr, done.stdout + done.stderr
        return done.stdout

    def create(self, kind, name, *flags, api="v1", metadata=None, **fields):
        given = {"apiVersion": api, "kind": kind, "metadata": {"name": name, **(metadata or {})}, **fields}
        self.call("kubectl", "create", "--filename=-", *flags, given=given)

    def get(self, namespace, *what):
        return json.loads(self.call("kubectl", "get", *what, f"--namespace={namespace}", "--output=json"))

    def define(self, group, version, kind):
        """A stand-in for an operator's custom resource, which takes any content."""
        name = f"{kind.lower()}s.{group}"
        schema = {"openAPIV3Schema": {"type": "object", "x-kubernetes-preserve-unknown-fields": True}}
        spec = {
            "group": group,
            "scope": "Namespaced",
            "names": {"kind": kind, "plural": f"{kind.lower()}s"},
            "versions": [{"name": version, "served": True, "storage": True, "schema": schema}],
        }
        self.create("CustomResourceDefinition", name, api="apiextensions.k8s.io/v1", spec=spec)
        while "Established" not in self.call("kubectl", "get", "crd", name, "--output=json"):
            time.sleep(0.1)


@contextmanager
def _started(log, *command):
    with log.open("w") as output, subprocess.Popen(command, stdout=output, stderr=output) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def api_server(folder):
    store, peer = (f"http://127.0.0.1:{free_port()}" for _ in range(2))
    port, token, key = free_port(), secrets.token_hex(16), folder / "accounts.key"
    subprocess.run(["openssl", "genrsa", "-out", key, "2048"], check=True, capture_output=True)
    (folder / "tokens").write_text(f"{token},admin,1,system:masters\n")
    server = {"server": f"https://127.0.0.1:{port}", "certificate-authority": f"{folder}/apiserver.crt"}
    kubeconfig = {
        "clusters": [{"name": "test", "cluster": server}],
        "users": [{"name": "admin", "user": {"token": token}}],
        "contexts": [{"name": "test", "context": {"cluster": "test", "user": "admin"}}],
        "current-context": "test",
    }
    (folder / "kubeconfig").touch(mode=0o600)
    (folder / "kubeconfig").write_text(json.dumps(kubeconfig))
    etcd = {
        "data-dir": folder / "etcd",
        "listen-client-urls": store,
        "advertise-client-urls": store,
        "listen-peer-urls": peer,
        "initial-advertise-peer-urls": peer,
        "initial-cluster": f"default={peer}",
    }
    kube_apiserver = {
        "etcd-servers": store,
        "bind-address": "127.0.0.1",
        "advertise-address": "127.0.0.1",
        "secure-port": port,
        "cert-dir": folder,
        "token-auth-file": folder / "tokens",
        "endpoint-reconciler-type": "none",
        "service-cluster-ip-range": "10.0.0.0/24",
        "service-account-issuer": "https://127.0.0.1",
        "service-account-key-file": key,
        "service-account-signing-key-file": key,
        # No controller makes the accounts that this plugin would look for.
        "disable-admission-plugins": "ServiceAccount",
    }
    with ExitStack() as stack:
        for program, flags in [("etcd", etcd), ("kube-apiserver", kube_apiserver)]:
            arguments = [f"--{name}={value}" for name, value in flags.items()]
            process = stack.enter_context(_started(folder / f"{program}.log", program, *arguments))
        cluster = Cluster(folder)
        while cluster.run("kubectl", "get", "--raw=/readyz").returncode:
            assert process.poll() is None, (folder / "kube-apiserver.log").read_text()
            time.sleep(0.5)
        yield cluster
