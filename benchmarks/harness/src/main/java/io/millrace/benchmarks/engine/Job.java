package io.millrace.benchmarks.engine;

import io.millrace.benchmarks.workload.Workload;
import java.nio.file.Path;
import java.util.Map;

/**
 * One run of a workload, on inputs of so many partitions. The directory is empty of state, and is
 * deleted afterwards.
 */
public record Job(
    Workload workload, int partitions, Map<String, String> parameters, Path directory) {}
