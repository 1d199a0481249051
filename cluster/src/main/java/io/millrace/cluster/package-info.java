/** Engines whose tasks run on Apache Spark. Spark is provided by the cluster. */
@NullMarked
package io.millrace.cluster;

import org.jspecify.annotations.NullMarked;
