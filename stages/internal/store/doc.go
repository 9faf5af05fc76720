// Package store is what a run folder holds, and the rows that it gives. Package
// folder beneath it knows only files, locks and checksums.
//
// A folder holds run.json, which is a [Record], and saved units of work:
//
//	Record       says whether the study is finished, and names its Head
//	└ Head       what needed every subject, such as the forecasts
//	  └ Index    a Ref for each recording
//	    ├ Subject  the recording, cut into splits and measured
//	    └ Trial    one model on one split, with its fit and its arms
//
// A unit's key is a hash of its content, or of all that it depends on. A unit is
// therefore never changed, and one that is there can always be reused. A shard
// saves an Index and a small record of its own, and a merge joins those.
//
// The files, by what they serve:
//
//	the format         units.go, record.go, head.go, outputs.go
//	making trials      trials.go, teams.go
//	reading rows       load.go, rows.go, gather.go, repeats.go, driven.go
//	shards             shard.go, fingerprint.go, shardcheck.go, differences.go, join.go, batch.go
//	removing old work  prune.go
package store
