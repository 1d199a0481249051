package io.millrace.sink.kafka;

import io.millrace.kafka.internal.Brokers;
import io.millrace.sink.kafka.Outbox.Identity;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.apache.kafka.clients.ClientResponse;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.message.EndTxnRequestData;
import org.apache.kafka.common.message.FindCoordinatorRequestData;
import org.apache.kafka.common.message.InitProducerIdRequestData;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.requests.AbstractRequest;
import org.apache.kafka.common.requests.AbstractResponse;
import org.apache.kafka.common.requests.EndTxnRequest;
import org.apache.kafka.common.requests.EndTxnResponse;
import org.apache.kafka.common.requests.FindCoordinatorRequest;
import org.apache.kafka.common.requests.FindCoordinatorResponse;
import org.apache.kafka.common.requests.InitProducerIdRequest;
import org.apache.kafka.common.requests.InitProducerIdResponse;
import org.jspecify.annotations.Nullable;

/**
 * The broker that decides the transactions of one id, wherever that role moves. Each request is one
 * that Kafka lets a producer repeat, and is repeated until it is answered or time runs out.
 */
final class Coordinator {
  private final Brokers brokers;
  private final Patience patience;
  private final String id;
  private @Nullable Node node;
  private int searches;

  Coordinator(Patience patience, String id) {
    brokers = patience.brokers();
    this.patience = patience;
    this.id = id;
  }

  /** Fences the id's last producer, settles its transaction, and returns who writes next. */
  Identity takeOver(int timeoutMillis) {
    var request =
        new InitProducerIdRequestData()
            .setTransactionalId(id)
            .setTransactionTimeoutMs(timeoutMillis);
    var answer =
        insist(
                new InitProducerIdRequest.Builder(request),
                InitProducerIdResponse.class,
                InitProducerIdResponse::error)
            .data();
    return new Identity(answer.producerId(), answer.producerEpoch());
  }

  /** Commits or aborts a writer's transaction, and returns who writes the next. */
  Identity end(Identity writer, boolean commit) {
    var request =
        new EndTxnRequestData()
            .setTransactionalId(id)
            .setProducerId(writer.producerId())
            .setProducerEpoch(writer.epoch())
            .setCommitted(commit);
    var answer =
        insist(
                new EndTxnRequest.Builder(request, /* isTransactionV2Enabled= */ true),
                EndTxnResponse.class,
                EndTxnResponse::error)
            .data();
    return new Identity(answer.producerId(), answer.producerEpoch());
  }

  private <R extends AbstractResponse> R insist(
      AbstractRequest.Builder<?> request, Class<R> type, Function<R, Errors> errorOf) {
    long deadline = patience.deadline();
    for (int failures = 0; ; failures++) {
      node = node == null ? find(deadline).orElse(null) : node;
      R answer = node == null ? null : call(node, request, deadline).map(type::cast).orElse(null);
      Errors error = answer == null ? Errors.COORDINATOR_NOT_AVAILABLE : errorOf.apply(answer);
      if (answer != null && error == Errors.NONE) {
        return answer;
      }
      throwUnlessPassing(error);
      if (error == Errors.COORDINATOR_NOT_AVAILABLE || error == Errors.NOT_COORDINATOR) {
        node = null;
      }
      patience.backOff(failures, deadline);
    }
  }

  /** Asks another broker each time, since any one may be down. */
  private Optional<Node> find(long deadline) {
    List<Node> nodes = brokers.cluster().nodes();
    var request =
        new FindCoordinatorRequestData()
            .setKeyType(FindCoordinatorRequest.CoordinatorType.TRANSACTION.id())
            .setKey(id);
    return call(
            nodes.get(Math.floorMod(searches++, nodes.size())),
            new FindCoordinatorRequest.Builder(request),
            deadline)
        .map(answer -> ((FindCoordinatorResponse) answer).coordinators().get(0))
        .flatMap(
            found -> {
              Errors error = Errors.forCode(found.errorCode());
              throwUnlessPassing(error);
              return error == Errors.NONE
                  ? Optional.of(new Node(found.nodeId(), found.host(), found.port()))
                  : Optional.empty();
            });
  }

  /** Returns nothing if the broker cannot be reached, or its connection breaks. */
  private Optional<AbstractResponse> call(
      Node broker, AbstractRequest.Builder<?> request, long deadline) {
    patience.await(deadline, () -> brokers.isReady(broker) || brokers.isDown(broker));
    var answer = new AtomicReference<@Nullable ClientResponse>();
    if (brokers.isReady(broker)) {
      brokers.send(broker, request, answer::set);
      patience.await(deadline, () -> answer.get() != null);
    }
    return Optional.ofNullable(answer.get()).map(ClientResponse::responseBody);
  }

  private static void throwUnlessPassing(Errors error) {
    if (error != Errors.NONE && !(error.exception() instanceof RetriableException)) {
      throw error.exception();
    }
  }
}
