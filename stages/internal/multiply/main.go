// Command multiply makes a large finished shard from a small one, for the benchmark
// of merge, whose cost depends on how many rows there are and not on their values.
//
//	multiply FROM TO SUBJECTS
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

func main() {
	if len(os.Args) != 4 {
		log.Fatal("usage: multiply FROM TO SUBJECTS")
	}
	n, err := strconv.Atoi(os.Args[3])
	if err == nil {
		err = multiply(folder.Folder(os.Args[1]), folder.Folder(os.Args[2]), n)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func multiply(from, to folder.Folder, n int) error {
	shards, err := store.FindShards([]string{string(from)})
	if err != nil {
		return err
	}
	record, err := shards.Record()
	if err != nil {
		return err
	}
	head, err := shards.Join(context.Background(), from, 1, nil)
	if err != nil {
		return err
	}
	originals := head.Index.Subjects
	index := head.Index
	index.Subjects = make([]store.Ref, n)
	for k, original := range originals {
		p, err := store.Load(from, original)
		for i := k; i < n && err == nil; i += len(originals) {
			index.Subjects[i], err = saveAs(to, p, fmt.Sprintf("s%06d", i))
		}
		if err != nil {
			return err
		}
	}
	record.Cohort = store.Cohort{Subjects: n}
	only := store.Shard{Index: 1, Count: 1}
	if err := record.BeginShard(to, only); err != nil {
		return err
	}
	return record.FinishShard(to, only, 0, index)
}

// saveAs also moves each split's intervals a little further, so that no copy is a duplicate.
func saveAs(f folder.Folder, p store.Person, name string) (ref store.Ref, err error) {
	p.Input.Subject, ref.Subject = name, name
	for _, split := range p.Splits {
		for i := range split.Split.Beats.RR {
			split.Split.Beats.RR[i] += 0.002
		}
	}
	if ref.Key, err = store.SaveByContent(f, p.Subject); err != nil {
		return ref, err
	}
	pack, err := f.Pack(name)
	for k := 0; k < len(p.Trials) && err == nil; k++ {
		t := &p.Trials[k]
		t.Fit.Subject = name
		for i := range t.Arms {
			t.Arms[i].Key.Subject = name
		}
		for i := range t.Parameters {
			t.Parameters[i].Subject = name
		}
		ref.Models = append(ref.Models, folder.KeyOf(k))
		err = folder.Save(pack, ref.Models[k], t)
	}
	return ref, err
}
