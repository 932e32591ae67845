module example.org/pendulum

go 1.26.0

require github.com/rtolab/rtolab v0.0.0

replace github.com/rtolab/rtolab => ../..
