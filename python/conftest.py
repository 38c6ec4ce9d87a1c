"""What the tests and the docstrings' examples share."""

import os
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    """A Spark master with two executors, each a process of its own on loopback."""
    import scenes

    if not scenes.HAS_SPARK:
        pytest.skip("Spark needs Java, and a system other than Windows")
    import pyspark
    from pyspark.sql import SparkSession

    # Workers write their logs into Spark's home, and look for Scala's version there.
    home = tmp_path_factory.mktemp("spark")
    for entry in Path(pyspark.__file__).parent.iterdir():
        (home / entry.name).symlink_to(entry)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_HOME", str(home))
        patch.setenv("SPARK_SCALA_VERSION", "2.13")
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("SPARK_LOCAL_HOSTNAME", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        patch.setenv("PYTHONPATH", str(HERE), prepend=os.pathsep)
        session = (
            SparkSession.builder.master("local-cluster[2, 1, 1024]")
            .config("spark.driver.host", "127.0.0.1")
            .config("spark.ui.enabled", "false")
            .config("spark.sql.execution.arrow.maxRecordsPerBatch", "500")
            .config("spark.sql.warehouse.dir", str(home / "warehouse"))
            .getOrCreate()
        )
        yield session
        session.stop()
