#pragma once

#include <memory>
#include <tlm>
#include <vector>

#include "i2e/machine/message.h"

namespace i2e {

inline constexpr unsigned kBusWidth = 64;

// What a generic payload cannot say. Loads and stores are plain reads and writes, so a module that
// ignores the extension can carry them. Commit and the atomics are TLM_IGNORE_COMMAND, and travel
// in the extension alone.
struct OrderingExtension : tlm::tlm_extension<OrderingExtension> {
  Request request;
  Response response;

  tlm::tlm_extension_base* clone() const override { return new OrderingExtension(*this); }
  void copy_from(const tlm::tlm_extension_base& other) override {
    *this = static_cast<const OrderingExtension&>(other);
  }
};

// For a target: the request that a payload carries. One without the extension is a plain read or
// write of `core`.
Request request_of(const tlm::tlm_generic_payload& payload, CoreId core = 0);
// For a target: completes a payload.
void set_response(tlm::tlm_generic_payload& payload, const Response& response);

// The same two, for a caller that has looked the extension up. It may be null.
Request request_of(const tlm::tlm_generic_payload& payload, const OrderingExtension* extension,
                   CoreId core);
void set_response(tlm::tlm_generic_payload& payload, OrderingExtension* extension,
                  const Response& response);

// More bytes for a load or a store to lie among. Those of a store are then not enabled.
struct Frame {
  unsigned before = 0;
  unsigned length = 0;  // 0: the access alone
};

// The memory manager of an initiator's payloads.
class PayloadPool : tlm::tlm_mm_interface {
 public:
  // A payload that carries `request`, acquired once.
  tlm::tlm_generic_payload& take(const Request& request);
  // Of a payload of take().
  static void frame(tlm::tlm_generic_payload& payload, Frame frame);
  // Reads the response from a payload of take(), and releases it.
  Response give_back(tlm::tlm_generic_payload& payload);
  void abandon_all();

  // These three are for a payload of take().
  static const Request& request_in(const tlm::tlm_generic_payload& payload) {
    return static_cast<const Payload&>(payload).extension->request;
  }
  static bool is_taken(const tlm::tlm_generic_payload& payload) {
    return static_cast<const Payload&>(payload).taken;
  }
  // The target has answered in the extension, which a plain one ignores.
  static bool is_understood(const tlm::tlm_generic_payload& payload) {
    return static_cast<const Payload&>(payload).extension->response != kNoAnswer;
  }

  unsigned taken() const { return taken_; }
  // Calls `visit` with the request of each payload that is taken.
  template <class Visit>
  void for_each_taken(Visit visit) const {
    for (const auto& payload : all_) {
      if (payload->taken) visit(payload->extension->request);
    }
  }

 private:
  static constexpr Response kNoAnswer = {.kind = Kind::nm};

  struct Payload : tlm::tlm_generic_payload {
    explicit Payload(tlm::tlm_mm_interface* pool);

    OrderingExtension* extension;  // owned by the base class
    Word data = 0;
    bool taken = false;
    std::vector<unsigned char> framed;  // its bytes and their enables, in the place of `data`
    unsigned before = 0;
    Payload* next_unused = nullptr;
  };

  void add_unused();
  void free(tlm::tlm_generic_payload* payload) override;

  std::vector<std::unique_ptr<Payload>> all_;
  Payload* unused_ = nullptr;
  unsigned taken_ = 0;
};

}  // namespace i2e
