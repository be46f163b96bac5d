"""`mezzanotte up` in its own processes, as a user runs it."""

import json
import os
import signal
import subprocess
from contextlib import suppress

import httpx
import psutil
import psycopg

from portal.runtime.data_dir import DataDir
from tests.support import MEZZANOTTE, eventually, free_port, user_environment


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class RealVenue:
    def __init__(self, folder, *flags, program=MEZZANOTTE, environment=None):
        self.folder, self.flags, self.program = folder, flags, program
        self.environment = user_environment(**environment or {})
        self.data = DataDir(folder / "venue")
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.process = None

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *error):
        self.stop()

    def start(self):
        with (self.folder / "up.log").open("w") as log:
            self.process = subprocess.Popen(
                [self.program, "up", *self.flags, "--port", str(self.port), "--data-dir", str(self.data.path)],
                cwd=self.folder,
                env=self.environment,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        eventually(lambda: "is running at" in self.output() or self.process.poll() is not None, "the start", 180)
        assert self.process.poll() is None, self.output()

    def stop(self):
        if self.process and self.process.poll() is None:
            self.process.terminate()
            self.process.wait(90)

    def output(self):
        return (self.folder / "up.log").read_text()

    def processes(self):
        supervisor = psutil.Process(self.process.pid)
        return [supervisor, *supervisor.children(recursive=True)]

    def pid_of(self, name):
        return json.loads((self.data.run / "processes.json").read_text())[name]["pid"]

    def kill_everything(self):
        processes = self.processes()
        # Frozen first, so that none outlives another long enough to tidy up.
        for number in (signal.SIGSTOP, signal.SIGKILL):
            for process in processes:
                with suppress(psutil.NoSuchProcess):
                    process.send_signal(number)
        self.process.wait()

    def kill_group(self, number=signal.SIGKILL):
        os.killpg(self.process.pid, number)
        return self.process.wait(90)

    def is_healthy(self):
        try:
            return httpx.get(f"{self.url}/healthz", trust_env=False, timeout=20).status_code == 200
        except httpx.TransportError:
            return False

    def command(self, *arguments, input=""):
        command = [self.program, *arguments, "--data-dir", str(self.data.path)]
        return subprocess.run(command, env=self.environment, input=input, capture_output=True, text=True, timeout=180)

    def accounts(self):
        return json.loads(self.data.demo_file.read_text())["users"]

    def fix(self):
        return json.loads(self.data.demo_file.read_text())["fix"]

    def api(self, who=None):
        headers = {"Authorization": f"Bearer {self.accounts()[who]['token']}"} if who else {}
        return httpx.Client(base_url=f"{self.url}/api/v1", headers=headers, trust_env=False, timeout=30)

    def database(self):
        return database_of(self.data)


def database_of(data):
    host = str(data.postgres_sockets)
    return psycopg.connect(host=host, port=5432, user="mezzanotte", dbname="mezzanotte", autocommit=True)


def every_row(api, url):
    rows = []
    while url:
        page = api.get(url).raise_for_status().json()
        rows, url = rows + page["results"], page["next"]
    return rows
