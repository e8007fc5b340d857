"""Runs the shards of `grammalog batch` on Spark's executors, and queries the data set that they write.

    spark-submit --master MASTER corpus.py CORPUS DATA [--shards N] [--grammalog PROGRAM]

Every machine needs the program, and both folders mounted at the same paths.
"""

import argparse
import os
import subprocess

from pyspark.sql import SparkSession

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("corpus", type=os.path.abspath, help="the folder of grammars")
parser.add_argument("data", type=os.path.abspath, help="the folder of the data set")
parser.add_argument("--shards", type=int, default=4, help="how many tasks to split the corpus into")
parser.add_argument("--grammalog", default="grammalog", help="where the executors find the program")
options = parser.parse_args()


def run_shard(index):
    """A task that Spark repeats goes on where the last attempt stopped."""
    command = [options.grammalog, "batch", options.corpus, "-o", options.data]
    command += ["--shard", f"{index}/{options.shards}", "--jobs", "1", "--relations", "finding,left_recursive"]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode != 0:
        raise RuntimeError(f"shard {index} ended with status {run.returncode}: {run.stderr}")
    return run.stderr.strip()


spark = SparkSession.builder.appName("grammalog").getOrCreate()
shards = spark.sparkContext.parallelize(range(options.shards), options.shards)
print(*shards.map(run_shard).collect(), sep="\n")

for table in ["grammars", "finding", "left_recursive"]:
    spark.read.parquet(f"file://{options.data}/{table}").createOrReplaceTempView(table)

spark.sql("""
    SELECT format, count(*) AS grammars, count(r.grammar) AS left_recursive
    FROM grammars LEFT JOIN (SELECT DISTINCT grammar FROM left_recursive) r USING (grammar)
    WHERE status = 'ok' GROUP BY format ORDER BY grammars DESC, format
""").show()
spark.sql("SELECT code, count(*) AS findings FROM finding GROUP BY code ORDER BY findings DESC, code").show()
spark.stop()
