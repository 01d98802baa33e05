import shutil
import subprocess

import yaml

from lacs.sandbox.programs import program
from tests.support.chart import ROOT
from tests.support.manifests import scaled_job


def test_kustomize_rewrites_the_names_in_our_templates(tmp_path):
    job = scaled_job("job")
    sources = [{"configMapRef": {"name": "settings"}}, {"secretRef": {"name": "keys"}}]
    job["spec"]["jobTemplate"]["spec"]["template"]["spec"]["containers"][0]["envFrom"] = sources
    cron = job | {"kind": "CarbonScaledCronJob", "spec": {"schedule": "@daily", "template": {"spec": job["spec"]}}}
    (tmp_path / "jobs.yaml").write_text(yaml.safe_dump_all([job, cron]))
    shutil.copy(ROOT / "examples/kustomize/lacs-configurations.yaml", tmp_path)
    kustomization = {
        "resources": ["jobs.yaml"],
        "configurations": ["lacs-configurations.yaml"],
        "configMapGenerator": [{"name": "settings", "literals": ["a=b"]}],
        "secretGenerator": [{"name": "keys", "literals": ["a=b"]}],
    }
    (tmp_path / "kustomization.yaml").write_text(yaml.safe_dump(kustomization))
    built = subprocess.run([program("kubectl"), "kustomize", tmp_path], capture_output=True, text=True, check=True)
    assert (built.stdout.count("name: settings-"), built.stdout.count("name: keys-")) == (3, 3)
