// Umbridge is an example of a UM-Bridge 1.0 server. It serves the model
// "absorption", a pharmacokinetic ODE in three parameters, on 127.0.0.1.
//
// The script run, beside it, starts the server and samples experiment.toml.
package main

import (
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"time"
)

func main() {
	port := flag.Int("port", 4242, "the port to listen on; 0 for any free one")
	flag.Parse()
	log.SetFlags(0)
	listener, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", *port))
	if err != nil {
		log.Fatalf("%v; choose another port", err)
	}
	fmt.Printf("http://%s\n", listener.Addr())
	server := http.Server{Handler: routes(), ReadHeaderTimeout: 10 * time.Second}
	log.Fatal(server.Serve(listener))
}
