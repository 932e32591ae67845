"""A forward model behind a small UM-Bridge server. Replace the first half with yours.

The model is the concentration c of a drug in the blood after a dose by mouth:

    dc/dt = dose k exp(-k t) - V c / (K + c),    c(0) = 0.
"""

import http.server
import json
import math
import os
import socketserver
import traceback

PARAMETERS = 3  # log k, log V and log K
TIMES = [0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16]  # in hours, as in the data
OUTPUTS = len(TIMES)


def evaluate(parameters, config):
    """Return one number for each row of the data. A NaN rejects the parameters."""
    k, v_max, k_half = (math.exp(x) for x in parameters)
    dose = config.get("dose", 10.0)

    def rate(t, c):
        return dose * k * math.exp(-k * t) - v_max * c / (k_half + abs(c))

    # The classical Runge-Kutta method. Fixed steps keep the output smooth.
    outputs, t, c, h = [], 0.0, 0.0, 0.25
    for end in TIMES:
        while t < end:
            k1 = rate(t, c)
            k2 = rate(t + h / 2, c + h / 2 * k1)
            k3 = rate(t + h / 2, c + h / 2 * k2)
            k4 = rate(t + h, c + h * k3)
            t, c = t + h, c + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        outputs.append(c)
    return outputs


# The rest speaks the protocol. With UM-Bridge's own Python package, it would be a
# call of umbridge.serve_models([model], int(os.environ["PORT"])).


def answer(route, request):
    if route == "/Info":
        return {"protocolVersion": 1.0, "models": ["forward"]}
    if route == "/ModelInfo":
        return {"support": {"Evaluate": True, "Gradient": False, "ApplyJacobian": False, "ApplyHessian": False}}
    if route == "/InputSizes":
        return {"inputSizes": [PARAMETERS]}
    if route == "/OutputSizes":
        return {"outputSizes": [OUTPUTS]}
    if route == "/Evaluate":
        try:
            outputs = evaluate(request["input"][0], request.get("config") or {})
        except OverflowError:  # Python raises this where other languages give infinity
            outputs = [math.nan] * OUTPUTS
        return {"output": [[float(y) for y in outputs]]}
    return {"error": {"type": "UnsupportedFeature", "message": route}}


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"  # keeps the connection open between calls
    disable_nagle_algorithm = True
    wbufsize = -1  # sends each reply in one piece

    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        try:
            reply = answer(self.path, json.loads(body or "{}"))
            status = 400 if "error" in reply else 200
        except Exception as error:
            traceback.print_exc()
            reply, status = {"error": {"type": type(error).__name__, "message": str(error)}}, 500
        text = json.dumps(reply).encode()
        self.send_response_only(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(text)))
        self.end_headers()
        self.wfile.write(text)

    do_GET = do_POST


class Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True


if __name__ == "__main__":
    Server(("127.0.0.1", int(os.environ.get("PORT", 4242))), Handler).serve_forever()
