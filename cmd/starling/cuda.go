//go:build cuda

package main

import _ "github.com/starling-pso/starling/cuda" // which makes this program the companion
