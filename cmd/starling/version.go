package main

import (
	"cmp"
	"regexp"
	"runtime/debug"
)

// pseudoVersion ends in the commit, which is all that "go install" records of it.
var pseudoVersion = regexp.MustCompile(`\d{14}-([0-9a-f]{12})`)

// version names this build's version and commit, as far as the go command recorded them.
func version() string {
	build, ok := debug.ReadBuildInfo()
	if !ok {
		build = &debug.BuildInfo{}
	}
	commit := "unknown"
	if parts := pseudoVersion.FindStringSubmatch(build.Main.Version); parts != nil {
		commit = parts[1]
	}
	for _, setting := range build.Settings {
		if setting.Key == "vcs.revision" {
			commit = setting.Value
		}
	}
	return cmp.Or(build.Main.Version, "(devel)") + ", commit " + commit
}
