"""The sum of the 46 values of fields.toml, behind the template's server."""
import os

import server

server.PARAMETERS, server.OUTPUTS = 46, 1
server.evaluate = lambda parameters, config: [sum(parameters)]
server.Server(("127.0.0.1", int(os.environ["PORT"])), server.Handler).serve_forever()
