import asyncio

import pytest
import yaml
from aiohttp import web
from aiohttp.test_utils import TestServer as Server

from lacs.kube.client import Kube
from lacs.kube.errors import ApiError


def test_a_refusal_just_after_an_outage_is_tried_again(tmp_path):
    answers = [403, 503, 403]

    async def answer(request):
        return web.json_response({"message": "No"}, status=answers.pop(0))

    async def ask():
        app = web.Application()
        app.router.add_get("/api", answer)
        async with Server(app) as server:
            config = {
                "clusters": [{"name": "a", "cluster": {"server": str(server.make_url(""))}}],
                "users": [{"name": "a", "user": {"token": "a"}}],
                "contexts": [{"name": "a", "context": {"cluster": "a", "user": "a"}}],
                "current-context": "a",
            }
            (tmp_path / "kubeconfig").write_text(yaml.safe_dump(config))
            kube, transient = await Kube.connect(str(tmp_path / "kubeconfig")), []
            while answers:
                with pytest.raises(ApiError) as refused:
                    await kube.request("GET", "/api")
                transient.append(refused.value.transient)
            await kube.close()
            return transient

    assert asyncio.run(ask()) == [False, True, True]
