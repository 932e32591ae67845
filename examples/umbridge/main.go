// Umbridge is an example of a UM-Bridge 1.0 server. It serves the model
// "absorption", a pharmacokinetic ODE in three parameters, on 127.0.0.1.
//
// The experiment beside it starts the server and samples through it:
//
//	rtolab run examples/umbridge/experiment.toml
package main

import (
	"cmp"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"time"
)

func main() {
	port := flag.String("port", cmp.Or(os.Getenv("PORT"), "4242"), "the port to listen on; 0 for any free one")
	flag.Parse()
	log.SetFlags(0)
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", *port))
	if err != nil {
		log.Fatalf("%v; choose another port", err)
	}
	fmt.Printf("http://%s\n", listener.Addr())
	server := http.Server{Handler: routes(), ReadHeaderTimeout: 10 * time.Second}
	log.Fatal(server.Serve(listener))
}
