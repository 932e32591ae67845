"""A UM-Bridge server for a model with a gradient, in the standard library alone."""

import http.server
import json
import math
import os
import socketserver
import traceback


def answer(route, request, model_of):
    if route == "/Info":
        return {"protocolVersion": 1.0, "models": ["forward"]}
    if route == "/ModelInfo":
        return {"support": {"Evaluate": True, "Gradient": True, "ApplyJacobian": False, "ApplyHessian": False}}
    model = model_of(request["config"])
    if route == "/InputSizes":
        return {"inputSizes": [model.inputs]}
    if route == "/OutputSizes":
        return {"outputSizes": [model.outputs]}
    if route == "/Evaluate":
        try:
            return {"output": [model.evaluate(request["input"][0])]}
        except OverflowError:  # a NaN rejects the point, where an exception would stop the run
            return {"output": [[math.nan] * model.outputs]}
    if route == "/Gradient":
        return {"output": model.gradient(request["input"][0], request["sens"])}
    raise NotImplementedError(route)


def serve(model_of):
    """Serve the model that model_of(config) returns, on the port in $PORT."""

    class Handler(http.server.BaseHTTPRequestHandler):
        protocol_version, disable_nagle_algorithm, wbufsize = "HTTP/1.1", True, -1

        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            try:
                status, reply = 200, answer(self.path, json.loads(body or "{}"), model_of)
            except Exception as error:
                traceback.print_exc()
                status, reply = 500, {"error": {"type": type(error).__name__, "message": str(error)}}
            text = json.dumps(reply).encode()
            self.send_response_only(status)
            self.send_header("Content-Length", str(len(text)))
            self.end_headers()
            self.wfile.write(text)

        do_GET = do_POST

    class Server(socketserver.ThreadingTCPServer):
        allow_reuse_address = daemon_threads = True

    Server(("127.0.0.1", int(os.environ["PORT"])), Handler).serve_forever()
