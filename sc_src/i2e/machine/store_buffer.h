#pragma once

#include <optional>
#include <vector>

#include "i2e/machine/message.h"

namespace i2e {

// What a store buffer does with a request of its core.
struct Handling {
  enum Action : std::uint8_t {
    wait,    // nothing yet: try again after something has changed
    keep,    // a store went into the buffer, or a Commit or an atomic is held
    answer,  // `response` goes back to the core
    pass,    // `request` goes on to memory
  };
  Action action = wait;
  Request request;
  Response response;

  bool operator==(const Handling&) const = default;
};

// Everything between a core and its port of CCM. StoreBuffer is the paper's version.
class StoreBufferLogic {
 public:
  virtual ~StoreBufferLogic() = default;

  virtual void reset(unsigned capacity) = 0;
  virtual unsigned size() const = 0;
  virtual bool holds_request() const = 0;

  virtual Handling offer(const Request& request, bool memory_ready) = 0;
  // Lets a held Commit go once the buffer is empty, and a held atomic once its bytes are gone.
  virtual Handling release(bool memory_ready) = 0;

  // The entries for which StReq may fire: the oldest of each of their bytes, not yet issued.
  virtual Mask drainable() const = 0;
  // What st_req would send. Its slot is the entry's.
  virtual Request store_at(Slot entry) = 0;
  virtual Request st_req(Slot entry) = 0;
  // respSt, or any other response of memory, which goes on to the core. A load then gets those of
  // its bytes that the buffer holds.
  virtual Handling respond(const Response& response) = 0;
};

class StoreBuffer final : public StoreBufferLogic {
 public:
  void reset(unsigned capacity) override;
  unsigned size() const override { return stores_.size(); }
  bool holds_request() const override { return held_.has_value(); }
  Handling offer(const Request& request, bool memory_ready) override;
  Handling release(bool memory_ready) override;
  Mask drainable() const override { return drainable_; }
  Request store_at(Slot entry) override;
  Request st_req(Slot entry) override;
  Handling respond(const Response& response) override;

  const std::vector<Request>& stores() const { return stores_; }

 private:
  // Puts the youngest stores' bytes into a load's response. Returns whether that was all of them.
  bool forward(Response& response) const;
  // Whether one of the oldest `count` stores has any of these bytes.
  bool holds(Extent bytes, std::size_t count) const;
  void enq(Request store);
  void rm_oldest(Addr address);

  std::vector<Request> stores_;  // oldest first
  std::optional<Request> held_;
  Mask free_ = 0;
  Mask drainable_ = 0;
};

}  // namespace i2e
